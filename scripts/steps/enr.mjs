import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** @chainsafe/enr brings 160 files, which take longer to load than 64 records take to sign. One bundle does not. */
export default async function bundleEnr(root) {
  const file = join(root, "dist/genesis/enr.js");
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    bundle: true,
    format: "esm",
    platform: "node",
    absWorkingDir: root,
    // These two load quickly as they are.
    external: ["@ethereumjs/rlp", "@noble/secp256k1"],
    metafile: true,
    write: false,
    plugins: [
      { name: "ours stay outside", setup: (bundler) => bundler.onResolve({ filter: /^\./ }, outsideIfFrom(file)) },
    ],
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const packages = new Set(
    Object.keys(inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  writeFileSync(`${file}.LICENSE.txt`, [...packages].map((dir) => notice(join(root, dir))).join("\n\n"));
  // Other steps may be reading it.
  writeFileSync(`${file}.new`, `/*! Contains other packages: see enr.js.LICENSE.txt */\n${outputFiles[0].text}`);
  renameSync(`${file}.new`, file);
}

const outsideIfFrom =
  (file) =>
  ({ importer, path }) =>
    importer === file ? { path, external: true } : undefined;

function notice(dir) {
  const { name, version, license } = JSON.parse(readFileSync(join(dir, "package.json"), "utf8"));
  const texts = readdirSync(dir).filter((entry) => /^licen[cs]e/i.test(entry));
  return [`${name} ${version} (${license})`, ...texts.map((entry) => readFileSync(join(dir, entry), "utf8"))].join(
    "\n\n",
  );
}
