// Finding, reading and compiling modules takes longer than most commands' own work. So the build bundles them, and keeps
// V8's bytecode of a few typical runs beside the bundle. Another Node.js version rejects that, and compiles as usual.
const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(`spin-node needs Node.js 20.19 or a later 20, or 22.12 or later, but this is ${process.version}.`);
  process.exit(1);
}

// An import of a built-in module loads all of its exports. getBuiltinModule is quicker.
const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { Script } = process.getBuiltinModule("node:vm");

const bundle = new URL("programs.cjs", import.meta.url);
const bytecode = new URL("programs.v8", import.meta.url);

const script = new Script(`(function (module, require, bundleUrl) {${readFileSync(bundle, "utf8")}\n})`, {
  filename: bundle.href,
  cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
});
const module = { exports: {} };
script.runInThisContext()(module, createRequire(bundle), bundle.href);

export const programs = module.exports as typeof import("./programs.ts");

/** For the build: adds what this process has compiled to the kept bytecode. */
export function keepBytecode(): void {
  writeFileSync(bytecode, script.createCachedData());
}
