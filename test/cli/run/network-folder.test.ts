import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { generateGenesis } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { writeFiles } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

const idleNetwork = (count, script = "") =>
  testNetwork({ clients: { idle: count }, files: scriptClient("idle", script) });
const aggregatorsOf = (net) => net.record().nodes.flatMap((node) => (node.isAggregator ? [node.name] : []));
const modeOf = (path) => statSync(path).mode & 0o777;

test("nodes see the resolved config and private keys, and the user's file is never written", async () => {
  const net = await testNetwork({
    clients: { idle: 1 },
    files: scriptClient("idle"),
    overrides: { idle: { env: { A: "b" } } },
    folder: "réseau à moi",
  });
  const original = net.read("genesis/validator-config.yaml");
  await net.start("--subnets", "2");
  const { stagedDir, stateDir } = net.layout;
  const staged = parse(readFileSync(join(stagedDir, "validator-config.yaml"), "utf8"));
  expect(staged.validators).toMatchObject([0, 1].map((index) => ({ name: `idle_${index}`, isAggregator: true })));
  expect(staged.clients).toBeUndefined();
  expect(net.read("genesis/validator-config.yaml")).toBe(original);
  expect(readFileSync(join(stagedDir, "config.yaml"), "utf8")).toBe(net.read("genesis/config.yaml"));
  const secrets = ["idle_1.key", "hash-sig-keys/validator_1_attester_key_sk.ssz"].map((file) =>
    modeOf(join(stagedDir, file)),
  );
  expect([modeOf(stateDir), ...secrets]).toEqual([0o700, 0o600, 0o600]);
});

test("later commands take --subnets and the aggregator from the record, until a new genesis", async () => {
  const net = await idleNetwork(1);
  await net.start("--subnets", "3");
  await net.ok(["--stop", "--node", "idle_2"]);
  await net.ok(["--node", "idle_2", "--detach"]);
  expect(net.record().services).toHaveLength(3);
  await net.ok(["--stop"]);
  await net.start();
  expect(net.record().nodes).toMatchObject([{ name: "idle_0" }]);
  expect(existsSync(join(net.layout.dataDir, "idle_2"))).toBe(false);
});

test("the aggregator is one of the nodes being started, stays chosen, and its absence is a warning", async () => {
  const net = await idleNetwork(3);
  await net.ok(["--node", "idle_1 idle_2", "--detach"]);
  expect(aggregatorsOf(net)).toEqual(["idle_1"]);
  expect(JSON.parse((await net.ok(["--node", "idle_0", "--dry-run", "--json"])).stdout).warnings).toEqual([]);
  await net.ok(["--stop"]);
  const { stderr } = await net.ok(["--node", "idle_0", "--detach"]);
  expect(stderr).toContain("No running aggregator covers subnet 0, so those votes are lost. Start idle_1");
  await net.ok(["--node", "idle_2", "--aggregator", "idle_2", "--detach"]);
  await net.ok(["restart", "--node", "all"]);
  expect(aggregatorsOf(net)).toEqual(["idle_2"]);
});

test("data and logs outlive a restart, and go with --cleanData or their genesis", async () => {
  const net = await idleNetwork(2, 'console.log("started");');
  const marker = (name) => join(net.layout.dataDir, name, "db");
  const mark = () => ["idle_0", "idle_1"].map((name) => writeFileSync(marker(name), ""));
  const marks = () => ["idle_0", "idle_1"].map((name) => existsSync(marker(name)));
  const cycle = async (...flags) => {
    await net.ok(["--node", "idle_0", "--detach", ...flags]);
    await net.ok(["--stop"]);
  };
  await net.start();
  await net.ok(["--stop"]);
  mark();
  writeFiles(net.layout.dataDir, { "notes/mine.txt": "keep" });

  await cycle();
  expect([marks(), net.read("data/idle_0/stdout.log")]).toEqual([[true, true], "started\nstarted\n"]);
  await cycle("--cleanData");
  expect([marks(), net.read("data/idle_0/stdout.log")]).toEqual([[false, true], "started\n"]);
  mark();
  expect((await generateGenesis([net.layout.genesisDir, "--offset", "500"])).exitCode).toBe(0);
  await cycle();
  expect([marks(), net.read("data/notes/mine.txt")]).toEqual([[false, false], "keep"]);
});

test("a folder that another launcher made starts as it is, with its keys and data", async () => {
  const net = await idleNetwork(2);
  await generateGenesis([net.layout.genesisDir]);
  const keysDir = join(net.layout.genesisDir, "hash-sig-keys");
  for (const file of readdirSync(keysDir)) chmodSync(join(keysDir, file), 0o644);
  rmSync(join(net.layout.genesisDir, "idle_1.key"));
  writeFiles(net.layout.dataDir, { "idle_0/db": "old" });
  const config = net.read("genesis/config.yaml");

  await net.ok(["--node", "all", "--detach"]);
  expect([net.read("genesis/config.yaml"), net.read("data/idle_0/db")]).toEqual([config, "old"]);
  expect(existsSync(join(net.layout.stagedDir, "idle_1.key"))).toBe(true);
});

test("nodes whose data folder was deleted under them do not live on", async () => {
  const net = await idleNetwork(2);
  await net.start();
  rmSync(net.layout.dataDir, { recursive: true });
  await until("no process is left", () => net.processes().length === 0);
  expect((await net.ok(["--stop"])).stdout).toContain("Nothing is running");
});

test("arguments and variables reach a binary unchanged, with the key paths", async () => {
  const awkward = `$HOME "a b" 'c' \`id\` {{ 1 + 1 }} ;`;
  const script =
    "console.log(JSON.stringify([process.argv.at(-1), process.env.NOTE, require('fs').existsSync(process.env.HASH_SIG_SK_PATH)]));";
  const net = await testNetwork({
    clients: { echo: 1 },
    files: scriptClient("echo", script),
    overrides: { echo: { args: [awkward], env: { NOTE: awkward } } },
  });
  await net.start("--coreDumps", "echo");
  await net.ok(["--stop"]);
  expect(JSON.parse(net.read("data/echo_0/stdout.log"))).toEqual([awkward, awkward, true]);
});

test("--validatorConfig adds a node that is no bootnode to the running chain", async () => {
  const net = await testNetwork({ clients: { sim: 2 } });
  await net.start();
  const other = await testNetwork({ clients: { sim: 3 } });
  const config = net.read("genesis/config.yaml");
  const { stderr } = await net.ok(["--node", "sim_2", "--validatorConfig", other.layout.configFile, "--detach"]);
  expect(stderr).toContain("The genesis has no validators for sim_2");
  await net.ok(["restart", "--node", "sim_2"]);
  const { nodes } = await net.finalizes(2);
  expect(nodes.map(({ name, finalized }) => [name, finalized >= 2])).toEqual(
    [0, 1, 2].map((index) => [`sim_${index}`, true]),
  );
  expect(net.read("genesis/config.yaml")).toBe(config);
});
