import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadNetwork } from "../../../config/load.ts";
import { QUICK_SIM_SETTINGS } from "../../../config/render/starter.ts";
import { column } from "../../config/fixtures.ts";
import { spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";

const CONFIG = "genesis/validator-config.yaml";

test("writes a commented config with a schema that is on the disk", async () => {
  const cwd = tempDir();
  const { exitCode, all } = await spinNode(["init", "--clients", "zeam,ream:2,zeam"], { cwd });
  expect(exitCode).toBe(0);
  expect(all).toContain("  spin-node --node all --generateGenesis");

  const file = join(cwd, CONFIG);
  const network = await loadNetwork(file);
  expect(column(network, "name")).toEqual(["zeam_0", "ream_0", "ream_1", "zeam_1"]);
  expect(network).toMatchObject({ activeEpoch: 18, secondsPerSlot: 4, keyScheme: "poseidon", warnings: [] });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const [, schema] = /^# yaml-language-server: \$schema=(.*)/.exec(readFileSync(file, "utf8"));
  expect(JSON.parse(readFileSync(join(dirname(file), schema), "utf8")).required).toEqual(["validators"]);
});

test("makes four quick stand-ins by default, with fresh keys each time", async () => {
  const cwd = tempDir();
  const { stdout } = await spinNode(["init", "my net"], { cwd });
  expect(stdout).toContain("spin-node --network-dir 'my net' --node all");
  const { file } = JSON.parse((await spinNode(["init", "--json"], { cwd, env: { NETWORK_DIR: "other" } })).stdout);
  expect(file).toBe(join(cwd, "other", CONFIG));

  const networks = await Promise.all([loadNetwork(join(cwd, "my net", CONFIG)), loadNetwork(file)]);
  expect(networks[0]).toMatchObject({ ...QUICK_SIM_SETTINGS, validatorCount: 4 });
  expect(new Set(networks.flatMap((network) => column(network, "privkey"))).size).toBe(8);
});

test("leaves room for --subnets, and warns of what a profile lacks", async () => {
  const cwd = tempDir();
  const { stderr } = await spinNode(["init", "--clients", "zeam", "--profile", "devnet5-leanvm-b"], { cwd });
  expect(stderr).toContain("warning: No image of zeam");
  expect(await loadNetwork(join(cwd, CONFIG), { subnets: 64 })).toMatchObject({
    keyScheme: "blake2s",
    validatorCount: 64,
  });
});

test("never overwrites", async () => {
  const cwd = tempDir({ [CONFIG]: "mine" });
  const { exitCode, stderr } = await spinNode(["init"], { cwd });
  expect([exitCode, readFileSync(join(cwd, CONFIG), "utf8"), readdirSync(cwd)]).toEqual([2, "mine", ["genesis"]]);
  expect(stderr).toContain("already exists");
});

test.each([
  ["zaem", 'Did you mean "zeam"?'],
  ["zeam:0", "CLIENT:NODES"],
  ["zeam_0", "CLIENT:NODES"],
  ["sim:4097", "at most 4096"],
])("refuses --clients %s and writes nothing", async (clients, words) => {
  const cwd = tempDir();
  const { exitCode, stderr } = await spinNode(["init", "--clients", clients], { cwd });
  expect([exitCode, readdirSync(cwd)]).toEqual([2, []]);
  expect(stderr).toContain(words);
});
