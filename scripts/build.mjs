// Builds dist/. With --if-stale it also installs the dependencies when needed, and does nothing when all is current.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { keepBytecode } from "./bytecode.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const builtMarker = join(root, "dist/.built");
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command, args) => execFileSync(command, args, { cwd: root, stdio: ["ignore", 2, 2] });

function newestChange(path) {
  if (!existsSync(path) || !statSync(path).isDirectory()) return modifiedAt(path);
  return Math.max(modifiedAt(path), ...readdirSync(path).map((name) => newestChange(join(path, name))));
}

function isStale() {
  const { include } = JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));
  const inputs = [...include, "scripts", "package-lock.json"];
  return inputs.some((input) => newestChange(join(root, input)) > modifiedAt(builtMarker));
}

/** Every file of scripts/steps/ makes one more part of dist/, after the compiler. */
async function build() {
  rmSync(join(root, "dist"), { recursive: true, force: true });
  run(join(root, "node_modules/.bin/tsc"), ["--noCheck"]);
  const steps = readdirSync(join(root, "scripts/steps"));
  await Promise.all(steps.map(async (step) => (await import(`./steps/${step}`)).default(root)));
  const { bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const file of Object.values(bin)) chmodSync(join(root, file), 0o755);
  keepBytecode(root);
  writeFileSync(builtMarker, "");
}

if (!process.argv.includes("--if-stale")) {
  await build();
} else {
  if (modifiedAt(join(root, "package-lock.json")) > modifiedAt(join(root, "node_modules/.package-lock.json"))) {
    console.error("Installing dependencies…");
    // Unlike `npm ci`, this keeps what is installed already.
    run("npm", ["install", "--no-save", "--ignore-scripts", "--include=dev", "--loglevel=error"]);
  }
  if (isStale()) {
    console.error("Building spin-node…");
    await build();
  }
}
