import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

export default async function buildConfigSchema(root) {
  const { configJsonSchema } = await import(pathToFileURL(join(root, "dist/config/json-schema.js")));
  const { JSON_SCHEMA_FILE } = await import(pathToFileURL(join(root, "dist/config/starter.js")));
  writeFileSync(join(root, "dist", JSON_SCHEMA_FILE), `${JSON.stringify(configJsonSchema(), null, 2)}\n`);
  await bundleZod(root);
}

/** Every start reads the config, and zod's hundred files take longer to load than that. */
async function bundleZod(root) {
  const file = join(root, "dist/config/zod.js");
  const licence = readFileSync(join(root, "node_modules/zod/LICENSE"), "utf8");
  await build({
    entryPoints: [file],
    outfile: `${file}.new`,
    bundle: true,
    format: "esm",
    platform: "node",
    banner: { js: `/*! Contains parts of zod.\n\n${licence}*/` },
    absWorkingDir: root,
  });
  // Other steps may be reading it.
  renameSync(`${file}.new`, file);
}
