// Compiles the hash kernels to WebAssembly. That takes seconds, so the result is kept until a source changes.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { root } from "../checkout.mjs";

const KERNELS = ["blake2s", "poseidon"];
// -O3 adds a second to the first build, and the kernels get no faster: V8 optimizes them itself.
const FLAGS = ["-O2", "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort="];

function sourceHash() {
  const filesOf = (folder) => readdirSync(join(root, folder)).map((name) => join(root, folder, name));
  const files = [
    ...filesOf("genesis/keys/kernels/assembly"),
    ...filesOf("genesis/keys/kernels/codegen"),
    ...["permutation", "spec"].map((name) => join(root, `genesis/keys/schemes/poseidon/${name}.ts`)),
    fileURLToPath(import.meta.url),
  ];
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const start = createHash("sha256").update(packages["node_modules/assemblyscript"].version);
  return files.reduce((hash, file) => hash.update(readFileSync(file)), start).digest("hex");
}

/** An import of `./generated/NAME` is answered by the default export of codegen/NAME.mjs. */
async function readSource(path) {
  if (!path.includes("/generated/")) {
    // A decorator on a function is not TypeScript, so the sources keep it in a comment, which Biome can read.
    return existsSync(path) ? readFileSync(path, "utf8").replaceAll("// @inline", "@inline") : null;
  }
  const generator = join(root, "genesis/keys/kernels/codegen", `${basename(path, ".ts")}.mjs`);
  return (await import(pathToFileURL(generator))).default();
}

async function compile({ kernel, outDir }) {
  const { main } = await import("assemblyscript/asc");
  const args = [
    `genesis/keys/kernels/assembly/${kernel}.ts`,
    "--baseDir",
    root,
    "-o",
    join(outDir, `${kernel}.wasm`),
    ...FLAGS,
  ];
  const { error, stderr } = await main(args, { readFile: (path) => readSource(join(root, path)) });
  if (error) throw new Error(`The ${kernel} kernel does not compile:\n${stderr}`, { cause: error });
}

const cache = join(root, "node_modules/.cache/spin-node-kernels");

export const areKernelsCached = () => existsSync(join(cache, sourceHash()));

export default async function buildKernels() {
  const built = join(cache, sourceHash());
  if (!existsSync(built)) {
    rmSync(cache, { recursive: true, force: true });
    mkdirSync(cache, { recursive: true });
    const outDir = mkdtempSync(join(cache, "scratch-"));
    // The compiler is itself WebAssembly, and V8 would spend longer optimizing it than it runs.
    for (const flag of ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"]) setFlagsFromString(flag);
    const workers = KERNELS.map((kernel) => new Worker(new URL(import.meta.url), { workerData: { kernel, outDir } }));
    await Promise.all(workers.map((worker) => once(worker, "exit")));
    renameSync(outDir, built);
  }
  for (const kernel of KERNELS) cpSync(join(built, `${kernel}.wasm`), join(root, `dist/genesis/keys/${kernel}.wasm`));
}

if (!isMainThread) await compile(workerData);
