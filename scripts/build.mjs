// Builds dist/. With --if-stale it first installs what is missing, and does nothing when all is current.
// With --dev it only makes sure that the dev tools are installed.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withBuildLock } from "./build-lock.mjs";
import { BuildError, modifiedAt, root, succeeds } from "./checkout.mjs";
import {
  hasDevTools,
  hasKernelCompiler,
  install,
  isInstallStale,
  isInstallWhole,
  removeKernelCompiler,
} from "./install.mjs";
import { sourceFiles } from "./sources.mjs";

/** Written last. It lists the sources, so that a removed one is noticed, and has the time at which the build began. */
const builtMarker = join(root, "dist/.built");

function isBuildStale() {
  const [sources, builtAt] = [sourceFiles(), modifiedAt(builtMarker)];
  if (sources.some((file) => modifiedAt(join(root, file)) > builtAt)) return true;
  if (hasDevTools() && !existsSync(join(root, "dist/index.d.ts"))) return true;
  return readFileSync(builtMarker, "utf8") !== sources.join("\n");
}

async function writeDeclarations() {
  if (await succeeds(join(root, "node_modules/.bin/tsc"), ["--noCheck", "--emitDeclarationOnly"])) return;
  throw new BuildError("tsc could not write the type declarations. Fix what it reports above.");
}

/** Every file of scripts/steps/ makes one more part of dist/. */
async function build() {
  const [startedAt, sources] = [new Date(), sourceFiles()];
  const { areKernelsCached } = await import("./steps/kernels.mjs");
  if (!areKernelsCached() && !hasKernelCompiler()) await install();
  rmSync(builtMarker, { force: true });
  rmSync(join(root, "dist"), { recursive: true, force: true });
  await (await import("./transpile.mjs")).transpile();
  const steps = readdirSync(join(root, "scripts/steps")).map(async (step) =>
    (await import(`./steps/${step}`)).default(root),
  );
  await Promise.all([...steps, hasDevTools() && writeDeclarations()]);
  const { bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const file of Object.values(bin)) chmodSync(join(root, file), 0o755);
  (await import("./bytecode.mjs")).keepBytecode(root);
  writeFileSync(builtMarker, sources.join("\n"));
  utimesSync(builtMarker, startedAt, startedAt);
}

async function update() {
  if (isInstallStale()) await install();
  if (isBuildStale()) {
    console.error("Building spin-node…");
    await build();
  }
  if (!hasDevTools()) removeKernelCompiler();
}

async function main([flag]) {
  if (flag === "--dev") {
    const isDue = () => !hasDevTools() || !isInstallWhole();
    if (isDue()) await withBuildLock(() => isDue() && install(true));
  } else if (flag !== "--if-stale") await withBuildLock(build);
  else if (isInstallStale() || isBuildStale()) await withBuildLock(update);
}

await main(process.argv.slice(2)).catch((error) => {
  const isReadOnly = ["EACCES", "EROFS", "EPERM"].includes(error.code);
  if (!isReadOnly && !(error instanceof BuildError)) throw error;
  const fix = "Run `npm install` there as a user who can.";
  console.error(isReadOnly ? `spin-node must be built, but cannot write to ${root}. ${fix}` : error.message);
  process.exitCode = 1;
});
