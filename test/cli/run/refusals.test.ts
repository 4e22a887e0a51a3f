import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { loadNetwork } from "../../../config/load.ts";
import { recordFile } from "../../../devnet/state/record-file.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";

const START = ["--node", "all", "--generateGenesis"];
const idleNetwork = (count = 2) => testNetwork({ clients: { idle: count }, files: scriptClient("idle") });

test.each([
  [["--node", "all", "--generateGenisis"], /unknown option '--generateGenisis'\n\(Did you mean --generate-genesis/],
  [["--node", "sim0"], /There is no node "sim0"\. Did you mean "sim_0"\?/],
  [["--node", "sim_0", "sim_1"], /Unexpected argument "sim_1"\. Separate nodes with commas/],
  [["--stop", "sim_0"], /Unexpected argument "sim_0"\. .* flag: --node sim_0$/],
  [["pause", "sim_0", "sim_1"], /flag: --node sim_0,sim_1$/],
  [["restart", "--node", "sim_0", "sim_1"], /Unexpected argument "sim_1"\. Separate nodes with commas/],
  [["wait", "3"], /too many arguments.*\n`spin-node wait --help` shows/],
  [["partition", "--node", "sim_0"], /as in: spin-node partition sim_0,sim_1 sim_2,sim_3/],
  [["kill"], /required option '--node/],
  [["logs", "--folow"], /unknown option '--folow'/],
  [["stauts"], /Did you mean "status"\?/],
  [["down"], /`spin-node stop --network-dir \S+` stops the nodes/],
  [["stop", "--detach"], /cannot be used with/],
  [["start", "--stop"], /does not take --stop/],
  [["start", "sim0"], /There is no node "sim0"/],
  [["--node", "sim"], /Did you mean "sim_0,sim_1,sim_2,sim_3"\?/],
  [
    ["--node", "all", "--network-dir", "net/genesis"],
    /is a genesis folder, not a network folder\. Name \S+net instead/,
  ],
  [["status", "--network-dir", "net/genesis/validator-config.yaml"], /is a file, .* Name \S+net instead/],
  [["--generateGenesis"], /Say which nodes to start/],
  [["--node", "all", "--image", "simm=x"], /--image names "simm".*Did you mean "sim"\?/],
  [["--node", "all", "--image", "x"], /Give a client or a node, then "="/],
  [["--node", "all", "--aggregator", "sim_9"], /There is no node "sim_9"/],
  [["--node", "all", "--subnets", "two"], /whole number/],
  [["--node", "all", "--network-dir", "sim-devnt"], /does not exist\. Did you mean "sim-devnet"\?/],
  [["--node", "all", "--stop", "--detach"], /cannot be used with/],
])("%j is a usage error that changes nothing", async (args, message) => {
  const net = await testNetwork();
  const { exitCode, stderr } = await net.spin(args);
  expect(stderr).toMatch(message);
  expect([exitCode, /\n\s+at /.test(stderr), existsSync(net.layout.dataDir)]).toEqual([2, false, false]);
});

test("a client without a module is refused, and with --json the error is the document", async () => {
  const net = await testNetwork({ clients: { sim: 1, nobody: 1 } });
  const { exitCode, stdout } = await net.spin([...START, "--json"]);
  expect([exitCode, JSON.parse(stdout).error.message]).toEqual([2, expect.stringContaining("nobody")]);
});

test("every busy port is named before anything is made", async () => {
  const net = await testNetwork();
  const [first, second] = (await loadNetwork(net.layout.configFile)).nodes;
  const tcp = createServer().listen(first.ports.api, "127.0.0.1");
  const udp = createSocket("udp4").bind(second.ports.quic);
  onTestFinished(() => void [tcp.close(), udp.close()]);
  await Promise.all([once(tcp, "listening"), once(udp, "listening")]);

  const { exitCode, stderr } = await net.spin(START);
  expect(stderr).toContain(
    `TCP port ${first.ports.api} (API of sim_0) is in use.\nUDP port ${second.ports.quic} (QUIC of sim_1) is in use.`,
  );
  expect([exitCode, existsSync(`${net.layout.genesisDir}/hash-sig-keys`)]).toEqual([1, false]);
});

test("without an engine the message offers the stand-in network", async () => {
  const net = await testNetwork();
  const { exitCode, stderr } = await net.spin([...START, "--mode", "docker"]);
  expect(stderr).toMatch(
    /No Docker engine answers at unix:\/\/\/nonexistent[\s\S]*NETWORK_DIR=sim-devnet \.\/spin-node\.sh --node all --generateGenesis/,
  );
  expect(exitCode).toBe(1);
});

test("a running node is not started twice, nor left behind on an old genesis", async () => {
  const net = await idleNetwork();
  await net.start();
  const before = net.record();

  const again = await net.spin(["--node", "all", "--detach"]);
  expect([again.exitCode, again.stderr]).toEqual([1, expect.stringContaining("idle_0 and idle_1 are running already")]);
  const partial = await net.spin(["--node", "idle_0", "--generateGenesis", "--detach"]);
  expect([partial.exitCode, partial.stderr]).toEqual([1, expect.stringContaining("spin-node --stop --node idle_1")]);
  const newKeys = await net.spin(["keys", "generate", "--forceKeyGen"]);
  expect([newKeys.exitCode, newKeys.stderr]).toEqual([1, expect.stringContaining("--stop --node idle_0,idle_1")]);
  expect(net.record()).toEqual(before);

  await net.start("--offset", "77");
  expect(net.record().chain.genesisRoot).not.toBe(before.chain.genesisRoot);
  expect(net.processes().filter((line) => line.includes("data/idle_"))).toHaveLength(2);
  expect(net.processes()).toHaveLength(3);
});

test("a config that drifted from the genesis stops a start, but not logs or --stop", async () => {
  const net = await idleNetwork();
  await net.ok(["--node", "idle_0", "--detach"]);
  writeFileSync(net.layout.configFile, readFileSync(net.layout.configFile, "utf8").replace("count: 1", "count: 2"));

  const { exitCode, stderr } = await net.spin(["--node", "idle_1", "--detach"]);
  expect(stderr).toMatch(/idle_0 has 2 validators in the config, but 1 in the genesis\.\nAdd --generateGenesis/);
  expect(exitCode).toBe(1);
  writeFileSync(net.layout.configFile, "validators: [");
  await net.ok(["logs"]);
  expect((await net.ok(["--stop"])).stdout).toBe("Stopped idle_0.");
});

test("a run record of a newer format is refused and left as it is", async () => {
  const net = await idleNetwork(1);
  await net.start();
  await net.ok(["--stop"]);
  const newer = JSON.stringify({ version: 2, shape: "unknown" });
  writeFileSync(recordFile(net.layout), newer);
  for (const args of [START, ["--stop"], ["pause", "--node", "all"]]) {
    const { exitCode, stderr } = await net.spin(args);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("is from a newer spin-node")]);
  }
  expect(readFileSync(recordFile(net.layout), "utf8")).toBe(newer);
});

test("a damaged key stops the start and names its file", async () => {
  const net = await idleNetwork();
  await net.start();
  await net.ok(["--stop"]);
  writeFileSync(`${net.layout.genesisDir}/hash-sig-keys/validator_1_proposer_key_sk.ssz`, "cut short");
  const { exitCode, stderr } = await net.spin(["--node", "all", "--detach"]);
  expect([exitCode, stderr, net.processes()]).toEqual([
    1,
    expect.stringContaining("validator_1_proposer_key_sk.ssz"),
    [],
  ]);
});
