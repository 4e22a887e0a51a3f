import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "esbuild";
import { root } from "./checkout.mjs";
import { moduleFiles } from "./sources.mjs";

const RELATIVE_IMPORT = /((?:from |import[ (]\s*)"\.\.?\/[^"]*)\.ts"/g;

/** Writes one module of dist/ for each source file. Not with tsc, which someone who only runs spin-node does not have. */
export async function transpile() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: moduleFiles(),
    outbase: ".",
    outdir: "dist",
    platform: "node",
    target: "node20",
    charset: "utf8",
    write: false,
  });
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replaceAll(RELATIVE_IMPORT, '$1.js"'));
  }
}
