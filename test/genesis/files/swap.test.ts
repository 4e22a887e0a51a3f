import { chmodSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { finishInterruptedSwap, stageFiles, swapFiles } from "../../../genesis/files/swap.ts";
import { tempDir } from "../../support/folders.ts";
import { snapshot } from "../fixtures.ts";

const OLD = { a: "old a", b: "old b", kept: "kept" };
const NEW = { a: "new a", c: "new c", kept: "kept" };
const CHANGES = Object.entries({ a: { content: "new a" }, b: null, c: { content: "new c", mode: 0o600 } });

test("files are replaced, removed and added, and keep their mode unless given one", async () => {
  const dir = tempDir(OLD);
  chmodSync(join(dir, "a"), 0o640);
  await swapFiles(dir, new Map(CHANGES));
  expect(snapshot(dir)).toEqual(NEW);
  expect(["a", "c"].map((name) => statSync(join(dir, name)).mode & 0o777)).toEqual([0o640, 0o600]);
});

test("a file outside the folder can take part", async () => {
  const outside = join(tempDir({ config: "old" }), "config");
  await swapFiles(tempDir(), new Map([[outside, { content: "new" }]]));
  expect(readFileSync(outside, "utf8")).toBe("new");
});

test("nothing changes when one file cannot be replaced", async () => {
  const dir = tempDir(OLD);
  mkdirSync(join(dir, "c"));
  await expect(swapFiles(dir, new Map(CHANGES))).rejects.toThrow("is a folder, where a file must go");
  expect(snapshot(dir)).toEqual({ ...OLD, c: "(folder)" });
});

test("what a living process has staged is left to it", async () => {
  const dir = tempDir(OLD);
  const staged = await stageFiles(dir, new Map(CHANGES));
  await finishInterruptedSwap(dir);
  await staged.commit();
  expect(snapshot(dir)).toEqual(NEW);
});

test("a file that was unchanged when it was staged still replaces what another swap wrote since", async () => {
  const dir = tempDir(NEW);
  const staged = await stageFiles(dir, new Map(CHANGES));
  await swapFiles(dir, new Map([["a", { content: "other a" }]]));
  await staged.commit();
  expect(snapshot(dir)).toEqual(NEW);
});

const KILLED_SWAP = `
  import fs from "node:fs";
  import { syncBuiltinESMExports } from "node:module";
  const { swapFiles } = await import(${JSON.stringify(builtFile("genesis/files/swap.js"))});
  let callsLeft = Number(process.argv[2]);
  for (const name of ["writeFileSync", "chmodSync", "renameSync", "rmSync"]) {
    const real = fs[name];
    fs[name] = (...args) => (callsLeft-- === 0 ? process.kill(process.pid, "SIGKILL") : real(...args));
  }
  syncBuiltinESMExports();
  await swapFiles(process.argv[1], new Map(${JSON.stringify(CHANGES)}));
`;

test("a SIGKILL before any one write leaves the old set or the new", async () => {
  const outcomes = [];
  for (let calls = 0, wasKilled = true; wasKilled; calls++) {
    const dir = tempDir(OLD);
    const args = ["--input-type=module", "-e", KILLED_SWAP, dir, String(calls)];
    wasKilled = (await execa(process.execPath, args, { reject: false })).signal === "SIGKILL";
    await finishInterruptedSwap(dir);
    expect([OLD, NEW]).toContainEqual(snapshot(dir));
    outcomes.push(snapshot(dir).a);
  }
  expect(outcomes.join()).toMatch(/^(old a,){4,}(new a,?){4,}$/);
});

test("processes that swap at once all succeed, and the files are those of one of them", async () => {
  const dir = tempDir();
  const script = `
    const { swapFiles } = await import(${JSON.stringify(builtFile("genesis/files/swap.js"))});
    const changes = new Map([..."abcdefgh"].map((name) => [name, { content: name + process.pid }]));
    for (let round = 0; round < 150; round++) await swapFiles(process.argv[1], changes);`;
  await Promise.all([1, 2, 3].map(() => execa(process.execPath, ["--input-type=module", "-e", script, dir])));
  const pid = snapshot(dir).a.slice(1);
  expect(snapshot(dir)).toEqual(Object.fromEntries([..."abcdefgh"].map((name) => [name, name + pid])));
});

test.each([
  ['{"version":2,"steps":[{"path":"a","isRemoval":true}]}', "is from a newer spin-node"],
  ['{"vers', "is damaged"],
])("the plan %s is refused and kept", async (plan, message) => {
  const dir = tempDir({ ...OLD, ".swap/plan.json": plan });
  await expect(swapFiles(dir, new Map(CHANGES))).rejects.toThrow(message);
  expect(snapshot(dir)).toEqual({ ...OLD, ".swap": "(folder)" });
});

test("completes the swap of a process that is known by its pid alone, and clears its scratch", async () => {
  const plan = JSON.stringify({ version: 1, pid: 2 ** 30, steps: [{ path: "a", isRemoval: false }] });
  const dir = tempDir({ a: "old", ".swap/plan.json": plan, ".swap/0": "new", [`.scratch-${2 ** 30}-abcdef/0`]: "" });
  await finishInterruptedSwap(dir);
  expect(snapshot(dir)).toEqual({ a: "new" });
});
