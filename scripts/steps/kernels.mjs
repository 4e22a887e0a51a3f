// Compiles the hash kernels to WebAssembly. That takes seconds, so the result is kept until a source changes.
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const KERNELS = ["blake2s", "poseidon"];
const FLAGS = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort="];

function sourceHash(root) {
  const filesOf = (folder) => readdirSync(join(root, folder)).map((name) => join(root, folder, name));
  const files = [
    ...filesOf("genesis/keys/kernels/assembly"),
    ...filesOf("genesis/keys/kernels/codegen"),
    ...["permutation", "spec"].map((name) => join(root, `genesis/keys/schemes/poseidon/${name}.ts`)),
    fileURLToPath(import.meta.resolve("assemblyscript/package.json")),
    fileURLToPath(import.meta.url),
  ];
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash("sha256")).digest("hex");
}

/** An import of `./generated/NAME` is answered by the default export of codegen/NAME.mjs. */
async function readSource(root, path) {
  if (!path.includes("/generated/")) {
    // A decorator on a function is not TypeScript, so the sources keep it in a comment, which Biome can read.
    return existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null;
  }
  const generator = join(root, "genesis/keys/kernels/codegen", `${basename(path, ".ts")}.mjs`);
  return (await import(pathToFileURL(generator))).default();
}

async function compile(root, kernel, outDir) {
  const { main } = await import("assemblyscript/asc");
  const args = [
    `genesis/keys/kernels/assembly/${kernel}.ts`,
    "--baseDir",
    root,
    "-o",
    join(outDir, `${kernel}.wasm`),
    ...FLAGS,
  ];
  const { error, stderr } = await main(args, { readFile: (path) => readSource(root, join(root, path)) });
  if (error) throw new Error(`The ${kernel} kernel does not compile:\n${stderr}`, { cause: error });
}

export default async function buildKernels(root) {
  const cache = join(root, "node_modules/.cache/spin-node-kernels");
  const built = join(cache, sourceHash(root));
  if (!existsSync(built)) {
    rmSync(cache, { recursive: true, force: true });
    mkdirSync(cache, { recursive: true });
    const scratch = mkdtempSync(join(cache, "scratch-"));
    for (const kernel of KERNELS) await compile(root, kernel, scratch);
    renameSync(scratch, built);
  }
  for (const kernel of KERNELS) cpSync(join(built, `${kernel}.wasm`), join(root, `dist/genesis/keys/${kernel}.wasm`));
}
