import { expect, test } from "vitest";
import { compareKeys, yamlKey } from "../../../genesis/files/go-yaml.ts";

test("every pair of names is in the order of Go's YAML library", () => {
  const names = "Sim_0 n1a n1_ n10 n100 n101 sim sim-3 sim_1 sim_01 sim_2 sim_10 sim9 simx".split(" ");
  for (const [i, a] of names.entries()) {
    for (const [j, b] of names.entries()) expect(Math.sign(compareKeys(a, b)), `${a} ${b}`).toBe(Math.sign(i - j));
  }
});

test.each(["1_0", "007", "1.5", "1e3", "0x1F", "0b11", "true", "No", "y", "NULL", "2026-1-5"])(
  "%s is quoted",
  (name) => {
    expect(yamlKey(name)).toBe(`"${name}"`);
  },
);

test.each(["sim_0", "1a", "e5", "0xg", "1e999", "1.2.3", "tRue", "2026-02-30"])("%s is not quoted", (name) => {
  expect(yamlKey(name)).toBe(name);
});
