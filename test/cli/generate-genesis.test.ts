import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { genesisRoots } from "../../genesis/chain/roots.ts";
import { GENESIS_FILES } from "../../genesis/files/names.ts";
import { readGenesis } from "../../genesis/files/read.ts";
import { configText, dualKeys, manifestText, snapshot, TIME } from "../genesis/fixtures.ts";
import { generateGenesis } from "../support/cli.ts";
import { tempDir, writeFiles } from "../support/folders.ts";

const CONFIG = configText([{ count: 2 }, {}], { keyScheme: "blake2s", activeEpoch: 4 });
const folder = (files = {}) => tempDir({ "validator-config.yaml": CONFIG, ...files });
const outside = (text) => join(tempDir({ "file.yaml": text }), "file.yaml");
const keysOf = (dir) => snapshot(join(dir, "hash-sig-keys"));

async function generate(dir, ...flags) {
  const result = await generateGenesis([dir, "--no-key-cache", ...flags]);
  expect(result.exitCode, result.all).toBe(0);
  return result;
}

test("with only Node.js it makes keys and files, says how, and prints the roots", async () => {
  const dir = folder();
  const { stdout } = await generate(dir);
  const expected = [...GENESIS_FILES, "hash-sig-keys", "sim_0.key", "sim_1.key", "validator-config.yaml"];
  expect(readdirSync(dir).sort()).toEqual(expected.sort());
  expect(Object.keys(keysOf(dir))).toHaveLength(3 * 4 + 1);
  const { stateRoot, blockRoot } = await readGenesis(dir);
  expect(stdout).toContain("built-in generator for the genesis files: no Docker engine answers");
  expect(stdout).toContain(`state root ${stateRoot}\n  block root ${blockRoot}`);
  expect(snapshot(dir)["validator-config.yaml"]).toBe(CONFIG);
});

test("keys are kept, until --forceKeyGen", async () => {
  const dir = folder();
  await generate(dir);
  const [keys, { validators }] = [keysOf(dir), await readGenesis(dir)];
  await generate(dir);
  expect(keysOf(dir)).toEqual(keys);
  await generate(dir, "--forceKeyGen");
  for (const each of (await readGenesis(dir)).validators) expect(validators).not.toContainEqual(each);
});

test("a time and a seed decide every byte, whatever the jobs, locale or time zone", async () => {
  const [one, other] = [folder(), folder()];
  const flags = ["--generator", "builtin", "--genesis-time", `${TIME}`, "--seed", "c0ffee", "--json"];
  const { stdout, stderr } = await generate(one, ...flags, "--jobs", "1");
  await generateGenesis([other, ...flags, "--jobs", "3"], { env: { LC_ALL: "lt_LT.UTF-8", TZ: "Asia/Tokyo" } });
  expect([snapshot(other), keysOf(other)]).toEqual([snapshot(one), keysOf(one)]);
  expect(stderr).toContain("for tests only");
  // Fixtures that users have made depend on these.
  expect(JSON.parse(stdout)).toEqual({
    genesisTime: TIME,
    stateRoot: "0x046b22264f5d4d8c64aebd06ed8ab03f2023df197aa618c0a13339ffb59283cf",
    blockRoot: "0x019ac316f7ebb52198128c2084f2e4133e86ad58820a6d89d67c721f5cfa888f",
    validatorCount: 3,
  });
});

describe("from a manifest", () => {
  const MANIFEST = manifestText(dualKeys(4));

  test("no key is made, and the folder gets the manifest", async () => {
    const dir = folder();
    const { stdout } = await generate(dir, "--manifest", outside(MANIFEST), "--genesis-time", "0", "--json");
    expect(JSON.parse(stdout)).toEqual({ genesisTime: 0, validatorCount: 3, ...genesisRoots(0, dualKeys(3)) });
    expect(keysOf(dir)).toEqual({ "validator-keys-manifest.yaml": MANIFEST });
  });

  test("the folder's own manifest is never overwritten", async () => {
    const dir = folder({ "hash-sig-keys/validator-keys-manifest.yaml": "mine" });
    expect((await generate(dir, "--manifest", outside(MANIFEST))).stderr).toContain("was left as it is");
    expect(keysOf(dir)).toEqual({ "validator-keys-manifest.yaml": "mine" });
  });

  test.each([
    [[], 30],
    [["--mode", "ansible"], 360],
    [["--mode", "ansible", "--offset", "7"], 7],
    [["--offset", "0"], 0],
  ])("%j puts genesis %i s ahead", async (flags, offset) => {
    const [dir, before] = [folder(), Date.now() / 1000];
    await generate(dir, "--manifest", outside(MANIFEST), ...flags);
    const stampedAt = (await readGenesis(dir)).genesisTime - offset;
    expect(stampedAt).toBeGreaterThanOrEqual(before);
    expect(stampedAt).toBeLessThanOrEqual(Math.ceil(Date.now() / 1000));
  });

  test("--validator-config is copied into a folder that has none, and never over one", async () => {
    const flags = (file) => ["--manifest", outside(MANIFEST), "--validator-config", file];
    const dir = tempDir();
    expect((await generate(dir, ...flags(outside(CONFIG)))).stderr).toBe("");
    expect((await generate(dir, ...flags(`${dir}/./validator-config.yaml`))).stderr).toBe("");
    expect((await generate(dir, ...flags(outside(configText([{}]))))).stderr).toContain("was left as it is");
    expect(snapshot(dir)).toMatchObject({ "validator-config.yaml": CONFIG, "validators.yaml": "sim_0:\n    - 0\n" });
  });

  test("--subnets gives the genesis of the expanded network", async () => {
    const dir = folder({ "validator-config.yaml": configText([{}]) });
    await generate(dir, "--manifest", outside(MANIFEST), "--subnets", "2");
    expect(await readGenesis(dir)).toMatchObject({ committeeCount: 2, validators: dualKeys(2) });
    expect(existsSync(join(dir, "validator-config-expanded.yaml"))).toBe(true);
  });
});

describe("a refusal changes nothing", () => {
  test.each([
    ["no folder", [], "missing required argument 'dir'"],
    ["a folder that is not there", ["nowhere"], "nowhere does not exist"],
    ["the network folder", ["."], "is a network folder. Give its genesis folder: genesis"],
    ["the config itself", ["genesis/validator-config.yaml"], "is a file. Give the genesis folder, such as genesis."],
    ["a folder with no config", ["other"], "other/validator-config.yaml"],
    ["a faulty config", ["genesis", "--validator-config", "other/bad.yaml"], "bad.yaml:1: shuffle"],
    ["a misspelt flag", ["genesis", "--forceKeygen"], "Did you mean --force-key-gen?"],
    ["an unknown mode", ["genesis", "--mode", "docker"], "local, ansible"],
    ["a negative offset", ["genesis", "--offset", "-5"], "Give a whole number"],
    ["a time in milliseconds", ["genesis", "--genesis-time", `${TIME}000`], "Give a whole number"],
    ["a time and an offset", ["genesis", "--genesis-time", "1", "--offset", "1"], "cannot be used with"],
    ["a manifest and a seed", ["genesis", "--manifest", "other/keys.yaml", "--seed", "01"], "cannot be used with"],
    ["a missing manifest", ["genesis", "--manifest", "nothing"], "nothing is not a file"],
    ["a short manifest", ["genesis", "--manifest", "other/keys.yaml"], "keys.yaml lists 2 validators, but"],
  ])("%s is a usage error", async (_, args, message) => {
    const cwd = tempDir({
      "genesis/validator-config.yaml": CONFIG,
      "other/bad.yaml": CONFIG.replace("roundrobin", "random"),
      "other/keys.yaml": manifestText(dualKeys(2)),
    });
    const { exitCode, stdout, stderr } = await generateGenesis([...args, "--json"], { cwd });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([exitCode, JSON.parse(stdout).error.code]).toEqual([2, expect.stringMatching(/^invalid-/)]);
    expect(readdirSync(join(cwd, "genesis"))).toEqual(["validator-config.yaml"]);
  });

  test.each([
    ["is missing", "absent", "is not an executable file"],
    ["fails", "tool", "ended with 3.\n  out of luck"],
  ])("PK_BINARY %s", async (_, name, message) => {
    const [dir, bin] = [folder(), tempDir()];
    writeFileSync(join(bin, "tool"), "#!/bin/sh\necho out of luck\nexit 3\n", { mode: 0o755 });
    writeFiles(dir, { "config.yaml": "old" });
    const before = snapshot(dir);
    const args = [dir, "--manifest", outside(manifestText(dualKeys(3)))];
    const { exitCode, stderr } = await generateGenesis(args, { env: { PK_BINARY: join(bin, name) } });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(snapshot(dir)).toEqual(before);
  });
});
