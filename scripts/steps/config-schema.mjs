import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

export default async function buildConfigSchema(root) {
  const { configJsonSchema } = await import(pathToFileURL(join(root, "dist/config/schema/json-schema.js")));
  const { JSON_SCHEMA_FILE } = await import(pathToFileURL(join(root, "dist/config/render/starter.js")));
  writeFileSync(join(root, "dist", JSON_SCHEMA_FILE), `${JSON.stringify(configJsonSchema(), null, 2)}\n`);
}
