import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { renamedGenesisFiles } from "../../../genesis/files/rename.ts";
import { swapFiles } from "../../../genesis/files/swap.ts";
import { tempDir } from "../../support/folders.ts";
import { networkOf, snapshot, writeGenesis } from "../fixtures.ts";

async function genesisOf(names) {
  const dir = tempDir();
  await writeGenesis(networkOf(names.map((name, i) => ({ name, count: i + 1 }))), dir);
  return dir;
}

test.each([
  [{ b_0: "z_0" }, ["a_0", "z_0", "c_0"]],
  [{ a_0: "b_0", b_0: "a_0" }, ["b_0", "a_0", "c_0"]],
  [{ a_0: "b_0", b_0: "d_0" }, ["b_0", "d_0", "c_0"]],
])("renaming %j gives the files of a genesis made with the new names", async (renames, names) => {
  const dir = await genesisOf(["a_0", "b_0", "c_0"]);
  await swapFiles(dir, await renamedGenesisFiles(dir, new Map(Object.entries(renames))));
  expect(snapshot(dir)).toEqual(snapshot(await genesisOf(names)));
  for (const name of names) expect(statSync(join(dir, `${name}.key`)).mode & 0o777).toBe(0o600);
});

test("a name that is in use is refused", async () => {
  const dir = await genesisOf(["a_0", "b_0"]);
  await expect(renamedGenesisFiles(dir, new Map([["a_0", "b_0"]]))).rejects.toThrow("would be named b_0");
});
