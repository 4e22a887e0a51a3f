import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLEAN, configText } from "../../config/fixtures.ts";
import { spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";

const CONFIG = "genesis/validator-config.yaml";

async function validate(files, args = [], env = {}) {
  const { exitCode, stdout } = await spinNode(["validate", "--json", ...args], { cwd: tempDir(files), env });
  return { exitCode, ...JSON.parse(stdout) };
}

test("shows the nodes of a valid file, and writes nothing", async () => {
  const cwd = tempDir({ [CONFIG]: CLEAN });
  const { exitCode, all } = await spinNode(["validate", "--subnets", "2"], { cwd });
  expect(exitCode).toBe(0);
  expect(all).toMatch(/^ream_1 +127\.0\.0\.1 +9004 +5054 +8084 +3 +1 +yes$/m);
  expect(all).toContain(`${join(cwd, CONFIG)} is valid: 4 nodes, 6 validators, 2 subnets, profile devnet4.`);
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(["genesis", CONFIG]);
});

test("finds a shipped network by name from any folder, as NETWORK_DIR does", async () => {
  expect(await validate({}, ["sim-devnet"])).toMatchObject({ exitCode: 0, nodeCount: 4 });
});

test("lists every mistake with its line, and exits with 2", async () => {
  const files = { [CONFIG]: CLEAN.replace("9001", "90001").replace("apiPort: 5052", "apiPrt: 5052") };
  const cwd = tempDir(files);
  const { exitCode, stdout, stderr } = await spinNode(["validate"], { cwd });
  expect(exitCode).toBe(2);
  expect(stderr.split("\n")).toEqual([
    `error: ${join(cwd, CONFIG)}:11: validators[0].enrFields.quic is "90001". Give a port from 1 to 65535.`,
    expect.stringContaining(':22: Unknown field "apiPrt" in validators[1]. Did you mean "apiPort"?'),
  ]);
  expect(stdout).toContain("is not valid: 2 errors.");
  expect(await validate(files)).toMatchObject({
    exitCode: 2,
    ok: false,
    errors: [
      { line: 11, path: "validators[0].enrFields.quic" },
      { line: 22, path: "validators[1].apiPrt" },
    ],
  });
});

test.each([
  [["mon réseau"], {}],
  [["mon réseau/genesis"], {}],
  [[`mon réseau/${CONFIG}`], {}],
  [["--validatorConfig", `mon réseau/${CONFIG}`], {}],
  [["--network-dir", "mon réseau", "--validator-config", "genesis_bootnode"], {}],
  [[], { NETWORK_DIR: "mon réseau" }],
])("finds the file by %j %j", async (args, env) => {
  const verdict = await validate({ [`mon réseau/${CONFIG}`]: CLEAN }, args, env);
  expect(verdict).toMatchObject({ exitCode: 0, ok: true, errors: [], warnings: [], nodeCount: 2, validatorCount: 3 });
});

test("finds the file in a genesis folder of another name", async () => {
  expect(await validate({ "fixture/validator-config.yaml": CLEAN }, ["fixture"])).toMatchObject({
    ok: true,
    nodeCount: 2,
  });
});

test("a module's warning about a client's later row is shown at that row, and a repeated one once", async () => {
  const rows = ["peam_0", { name: "peam_1", count: 2 }, "lantern_0", "lantern_1", { name: "ream_0", count: 0 }];
  expect((await validate({ [CONFIG]: configText(rows) })).warnings).toMatchObject([
    { path: "validators[1].name", message: expect.stringContaining("peam_1 has 2") },
    { path: "validators[2].name", message: expect.stringContaining("Give ream_0 a validator") },
  ]);
});

test("a missing file is a verdict too", async () => {
  const errors = [{ message: "The file does not exist. Check its path." }];
  expect(await validate({}, ["none.yaml"])).toMatchObject({ exitCode: 2, ok: false, errors });
});

test("a client without a module is a warning at its row, until a plugin is there", async () => {
  const files = {
    [CONFIG]: CLEAN.replace("ream_0", "mine_0"),
    "plugins/mine-cmd.sh": "node_setup=binary\nnode_binary=true\n",
  };
  expect(await validate(files, ["--subnets", "3"])).toMatchObject({
    exitCode: 0,
    warnings: [{ line: 16, path: "validators[1].name", message: expect.stringContaining('"mine" has no module') }],
  });
  expect(await validate(files, ["--client-cmds", "plugins"])).toMatchObject({ exitCode: 0, warnings: [] });
});

test("reports what a module refuses", async () => {
  const fast = configText(["sim_0", "zeam_0", "zeam_1"], { config: { secondsPerSlot: 1 } });
  expect(await validate({ [CONFIG]: fast })).toMatchObject({
    exitCode: 2,
    errors: [{ line: 4, path: "config.secondsPerSlot", message: expect.stringContaining("zeam") }],
    warnings: [{ message: expect.stringContaining("cannot peer with real clients") }],
  });
  expect(await validate({ [CONFIG]: configText(["zeam_0"]) }, ["--profile", "devnet5-leanvm-b"])).toMatchObject({
    exitCode: 2,
    errors: [{ message: expect.stringContaining("No image of zeam") }],
  });
});
