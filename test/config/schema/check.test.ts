import { expect, it } from "vitest";
import { checkValue, checkYaml, formatMistake, give, rule } from "../../../config/schema/check.ts";
import { port } from "../../../config/schema/values.ts";
import * as z from "../../../config/schema/zod.ts";
import { Problems } from "../../../config/yaml/problems.ts";
import { parseYaml } from "../../../config/yaml/source.ts";

it("names each wrong field, what it holds and what to give, unknown fields first", () => {
  const schema = z.strictObject({
    name: z.string(),
    sizes: z.array(z.int().check(z.minimum(1))),
    mode: z.enum(["a", "b"]),
    hook: rule("a function", (value) => typeof value === "function"),
    either: z.union([z.string(), z.number()], give("text or a number")),
  });
  const { mistakes } = checkValue(schema, { nmae: "x", sizes: [1, 0], mode: 3, hook: { secret: 1 }, either: [] });
  expect(mistakes.map((mistake) => formatMistake(mistake, "It"))).toEqual([
    'nmae is not known. Did you mean "name"?',
    "name is missing. Give text.",
    "sizes[1] is 0. Give 1 or more.",
    "mode is 3. Give a or b.",
    "hook is a mapping. Give a function.",
    "either is a list. Give text or a number.",
  ]);
});

it("puts a mistake in a YAML file at its line", () => {
  const { root, lineOf } = parseYaml("ports:\n  - 80\n  - many\n", "f.yaml");
  const problems = new Problems("f.yaml", lineOf);
  expect(checkYaml(z.strictObject({ ports: z.array(port) }), root, [], problems)).toBeUndefined();
  expect(problems.toError().message).toBe('f.yaml:3: ports[1] is "many". Give a port from 1 to 65535.');
});
