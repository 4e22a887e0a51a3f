import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MANIFEST_FILE } from "../../genesis/files/public-keys.ts";
import { networkConfig } from "../genesis/keys/support.ts";
import { generateGenesis, spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";

const genesisFolder = (config = {}, ip = undefined) =>
  join(tempDir({ "genesis/validator-config.yaml": networkConfig([1], config, ip) }), "genesis");
const activeEpochIn = (dir) => /^ACTIVE_EPOCH: (\d+)$/m.exec(readFileSync(join(dir, "config.yaml"), "utf8"))[1];

test("init writes the life in place of activeEpoch, and every file gives the life that the keys have", async () => {
  const dir = tempDir();
  const genesisDir = join(dir, "genesis");
  const env = { XDG_CACHE_HOME: tempDir(), HASH_SIG_CLI_BINARY: "/bin/false" };
  const init = await spinNode(["init", dir, "--clients", "ethlambda", "--key-life", "2m"]);
  expect(init.stdout).toContain("--generateGenesis --offset auto");
  const config = readFileSync(join(genesisDir, "validator-config.yaml"), "utf8");
  expect([/keyLife: "?2m/.test(config), config.includes("activeEpoch")]).toEqual([true, false]);
  expect(await generateGenesis([genesisDir], { env })).toMatchObject({ exitCode: 0, stderr: "" });
  expect(activeEpochIn(genesisDir)).toBe("5");
  await generateGenesis([genesisDir, "--key-life", "1m"], { env, reject: true });
  expect(activeEpochIn(genesisDir)).toBe("5");

  const manifest = join(genesisDir, "hash-sig-keys", MANIFEST_FILE);
  const withoutSecrets = genesisFolder({ activeEpoch: 18 });
  await generateGenesis([withoutSecrets, "--manifest", manifest], { reject: true });
  expect(activeEpochIn(withoutSecrets)).toBe("5");

  rmSync(manifest);
  const verified = JSON.parse((await spinNode(["keys", "verify", dir, "--json"])).stdout);
  expect(verified).toMatchObject({ scheme: "poseidon", slots: 32, activeEpoch: 5, shortKeyCount: 2 });
});

test.each(["90", "-1h", "1y", "198842d"])("--key-life %s is a usage error", async (life) => {
  const { exitCode, stderr } = await spinNode(["keys", "generate", genesisFolder(), "--key-life", life]);
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/such as 90m, 4h or 2d|at most 198841d/)]);
});

test("SPIN_NODE_KEY_LIFE stands in for the flag, which beats it", async () => {
  const dir = genesisFolder({ activeEpoch: 18 });
  const env = { XDG_CACHE_HOME: tempDir(), SPIN_NODE_KEY_LIFE: "1m" };
  await generateGenesis([dir], { env, reject: true });
  expect(activeEpochIn(dir)).toBe("4");
  await generateGenesis([dir, "--forceKeyGen", "--key-life", "2m"], { env, reject: true });
  expect(activeEpochIn(dir)).toBe("5");

  const start = ["--network-dir", join(dir, ".."), "--node", "all", "--dry-run"];
  const { exitCode, stderr } = await spinNode(start, { env: { SPIN_NODE_KEY_LIFE: "soon" } });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('SPIN_NODE_KEY_LIFE is "soon"')]);
});

test("--offset auto needs a start", async () => {
  const { exitCode, stderr } = await generateGenesis([genesisFolder(), "--offset", "auto"]);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining("number of seconds")]);
});

test("keys with a short life, or from the cache, get a warning on servers only", async () => {
  const env = { XDG_CACHE_HOME: tempDir() };
  const dir = genesisFolder();
  const warnings = async (...flags) => (await generateGenesis([dir, ...flags], { env, reject: true })).stderr;
  expect(await warnings("--key-life", "1m")).toBe("");
  const shared = /key cache shares 2 keys .*--forceKeyGen/;
  expect(await warnings("--mode", "ansible")).toMatch(shared);
  // A public address makes it a server too. This one is kept for documents.
  writeFileSync(join(dir, "validator-config.yaml"), networkConfig([1], {}, "203.0.113.7"));
  expect((await spinNode(["keys", "generate", dir], { env })).stderr).toMatch(shared);
  const plan = await spinNode(["--network-dir", join(dir, ".."), "--node", "all", "--generateGenesis", "--dry-run"], {
    env,
  });
  expect(plan.stderr).toMatch(shared);
  expect(await warnings("--forceKeyGen")).toBe("");
  expect(await warnings()).toBe("");
  expect(await warnings("--key-life", "1m")).toMatch(/^warning: .*servers.*short life.*$/);
});
