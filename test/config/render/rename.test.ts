import { expect, test } from "vitest";
import { renameNodes } from "../../../config/render/rename.ts";
import { CLEAN, FILE, SAVED_AS } from "../fixtures.ts";

const rename = (bytes, renames) => Buffer.from(renameNodes(bytes, FILE, new Map(Object.entries(renames))));

test.each(Object.entries(SAVED_AS))("changes only the names of a file in %s", (_, save) => {
  const before = `${CLEAN}# zeam_0 à côté\n`;
  const after = before.replace('"zeam_0"', '"ethlambda_0"').replace("ream_0", "gean_10");
  const bytes = save(before);
  expect(rename(bytes, { zeam_0: "ethlambda_0", ream_0: "gean_10" })).toEqual(save(after));
  expect(bytes).toEqual(save(before));
});

test("swaps two names", () => {
  const after = rename(Buffer.from(CLEAN), { zeam_0: "ream_0", ream_0: "zeam_0" }).toString();
  expect(after.match(/name: \S+/g)).toEqual(['name: "ream_0"', "name: zeam_0"]);
});

test("quotes a name that YAML would read as something else", () => {
  expect(rename(Buffer.from(CLEAN), { ream_0: "true" }).toString()).toContain('name: "true"\n');
});

test("replaces an alias and leaves its anchor", () => {
  const text = `second: &name ream_0\n${CLEAN.replace("name: ream_0", "name: *name")}`;
  expect(rename(Buffer.from(text), { ream_0: "gean_0" }).toString()).toBe(text.replace("*name", "gean_0"));
});

test.each([
  [{ zeam_1: "gean_0" }, "has no such row"],
  [{ zeam_0: "Ream_0" }, "another node has that name"],
  [{ zeam_0: 'a"b' }, "safe for a file"],
])("refuses %j", (renames, words) => expect(() => rename(Buffer.from(CLEAN), renames)).toThrow(words));
