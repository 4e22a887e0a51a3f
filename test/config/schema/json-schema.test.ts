import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { builtFile, PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { JSON_SCHEMA_FILE } from "../../../config/render/starter.ts";
import { configText } from "../fixtures.ts";

const schema = JSON.parse(readFileSync(builtFile(JSON_SCHEMA_FILE), "utf8"));
const accepts = new Ajv({ allowUnionTypes: true, validateFormats: false }).compile(schema);

test.each(["local-devnet", "ansible-devnet", "sim-devnet"])("%s points at the schema and follows it", (name) => {
  const file = join(PACKAGE_ROOT, name, "genesis/validator-config.yaml");
  const text = readFileSync(file, "utf8");
  expect(join(dirname(file), /\$schema=(.*)/.exec(text)[1])).toBe(builtFile(JSON_SCHEMA_FILE));
  expect(accepts(parse(text))).toBe(true);
});

test("accepts our additions and a client's own fields", () => {
  const row = { args: ["-v", 1], env: { A: 1 }, memory: "4g", cpus: 0.5, image: "localhost:5000/a@sha256:ab", own: 1 };
  expect(accepts(parse(configText([row], { clients: { sim: { mode: "binary" } }, tooling: { host: "box" } })))).toBe(
    true,
  );
});

test.each([
  { privkey: undefined },
  { name: "a/b" },
  { apiPort: 70000 },
  { mode: "vm" },
  { enrFields: { quic: undefined } },
])("refuses %j", (row) => expect(accepts(parse(configText([row])))).toBe(false));

test("every field is described, in the schema and in the manual", () => {
  const manual = readFileSync(join(PACKAGE_ROOT, "docs/configuration.md"), "utf8");
  const fieldsOf = (part) =>
    [part.items, part.additionalProperties]
      .filter(Boolean)
      .flatMap(fieldsOf)
      .concat(Object.entries(part.properties ?? {}).flatMap((entry) => [entry, ...fieldsOf(entry[1])]));
  const lacking = fieldsOf(schema).filter(([name, { description }]) => !description || !manual.includes(`${name}\``));
  expect(lacking.map(([name]) => name)).toEqual([]);
});
