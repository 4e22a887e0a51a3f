import * as z from "zod/mini";
import { CONFIG_FILE } from "../file-names.ts";
import { fileSchema } from "./schema.ts";
import { jsonSchemas } from "./values.ts";

/** For editors. Unknown fields are allowed, since clients have their own. */
export function configJsonSchema(): object {
  const schema = z.toJSONSchema(fileSchema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }) => Object.assign(jsonSchema, jsonSchemas.get(zodSchema)?.json),
  });
  return { title: CONFIG_FILE, ...schema };
}
