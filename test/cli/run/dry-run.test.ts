import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { formatPlan } from "../../../cli/views/plan.ts";
import { loadNetwork } from "../../../config/load.ts";
import { spinNode } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { lacksVectors, VECTORS } from "../../support/folders.ts";

const DRY_RUN = ["--node", "all", "--dry-run", "--json"];
const planOf = async (net, ...flags) => JSON.parse((await net.ok([...DRY_RUN, ...flags])).stdout).nodes;

test("writes nothing, whatever else is asked", async () => {
  const net = await testNetwork({ clients: { sim: 1, peam: 1 }, config: { secondsPerSlot: 4 } });
  const nodes = await planOf(net, "--generateGenesis", "--cleanData", "--subnets", "2", "--metrics", "--logs");
  expect(readdirSync(net.root, { recursive: true }).sort()).toEqual([
    "net",
    "net/genesis",
    "net/genesis/validator-config.yaml",
  ]);
  expect(nodes.map(({ name, mode, subnet, validators }) => [name, mode, subnet, validators])).toEqual([
    ["sim_0", "binary", 0, [0]],
    ["sim_1", "binary", 1, [1]],
    ["peam_0", "docker", 0, [2]],
    ["peam_1", "docker", 1, [3]],
  ]);
});

test("warns that the stand-in cannot peer with real clients", async () => {
  const net = await testNetwork({ clients: { sim: 1, zeam: 1 }, config: { secondsPerSlot: 4 } });
  expect((await net.ok(DRY_RUN)).stderr).toContain("sim is a stand-in and cannot peer with real clients (zeam_0)");
});

test("one flag swaps one build in, and a node's beats its client's and the file's", async () => {
  const net = await testNetwork({
    clients: { zeam: 3, ream: 1 },
    config: { secondsPerSlot: 4 },
    overrides: { zeam: { mode: "binary", binary: "/file/zeam" } },
  });
  const nodes = await planOf(
    net,
    "--binary",
    "zeam=/flag/zeam",
    "--image",
    "zeam_1=me/zeam:dev",
    "--binary",
    "zeam_2=/own/zeam",
    "--tag",
    "v9",
  );
  expect(nodes.map(({ image, command }) => image ?? command)).toEqual([
    "/flag/zeam",
    "me/zeam:dev",
    "/own/zeam",
    "ghcr.io/reamlabs/ream:v9",
  ]);
});

test("the printed line is a docker command, without a plugin's secrets", async () => {
  const script =
    "node_setup=docker\nnode_docker=\"--security-opt seccomp=unconfined me/leaky:1 --key $privKey --note 'a b'\"\n";
  const net = await testNetwork({
    clients: { leaky: 1 },
    config: { secondsPerSlot: 4 },
    files: { "client-cmds/leaky-cmd.sh": script },
  });
  const { stdout } = await net.ok(["--node", "all", "--dry-run", "--prefix", "two", "--coreDumps", "all"]);
  expect(stdout).toMatch(/^docker run --name two-leaky_0 --network host -v \S+:\/config:ro -v \S+leaky_0:\/data /m);
  expect(stdout).toContain(
    "--workdir /data --init --security-opt seccomp=unconfined --ulimit core=-1:-1 me/leaky:1 --key '<privkey>' --note 'a b'",
  );
  expect(stdout).toContain(`leaky comes from the plugin ${net.dir}/client-cmds/leaky-cmd.sh`);
  const [{ privkey }] = (await loadNetwork(net.layout.configFile)).nodes;
  expect(stdout + JSON.stringify(await planOf(net))).not.toContain(privkey);
});

test("in a narrow terminal, the programs leave the plan's table", () => {
  const planned = (name, image) => ({
    name,
    node: { name, client: name.split("_")[0], validators: [0], subnet: 0, ports: { api: 5051 } },
    spec: { program: { mode: "docker", image: `registry.example/a-team/${image}` } },
    client: { origin: "built-in" },
  });
  const plan = [planned("a_0", "a:v1"), planned("a_1", "a:v1"), planned("b_0", "b:v1"), planned("b_1", "b:v2")];
  const linesAt = (columns) => formatPlan({ plan, network: { deploymentMode: "local" } }, columns).split("\n");
  expect(linesAt(80)[1]).toMatch(/^a_0 .* docker +registry\S+a:v1$/);
  expect(linesAt(60).slice(4, -1)).toEqual([
    expect.stringMatching(/^b_1 .* docker$/),
    "a runs registry.example/a-team/a:v1",
    "b_0 runs registry.example/a-team/b:v1",
    "b_1 runs registry.example/a-team/b:v2",
  ]);
});

test("the shipped networks plan from any folder, local-devnet by default", async () => {
  const { root } = await testNetwork();
  const clientsOf = async (...flags) =>
    JSON.parse((await spinNode([...DRY_RUN, "--generateGenesis", ...flags], { cwd: root })).stdout).nodes.map(
      ({ client }) => client,
    );
  expect(new Set(await clientsOf()).size).toBe(10);
  expect(await clientsOf("--network-dir", "sim-devnet")).toEqual(["sim", "sim", "sim", "sim"]);
});

test.skipIf(lacksVectors)("lean-quickstart's own config gives each client its command", async () => {
  const net = await testNetwork();
  copyFileSync(join(VECTORS, "configs/quickstart-0c229a6-local-10.yaml"), net.layout.configFile);
  const { cases } = JSON.parse(readFileSync(join(VECTORS, "upstream-command-lines.json"), "utf8"));
  const nodes = await planOf(net, "--aggregator", "all");
  expect(nodes).toHaveLength(10);
  for (const { client, image, args, ports } of nodes) {
    const { docker, fixedDockerArgs, input } = cases.find(
      (known) => known.client === client && known.case === "aggregator",
    );
    const own = { [input.quicPort]: ports.quic, [input.metricsPort]: ports.metrics, [input.apiPort]: ports.api };
    const expected = (fixedDockerArgs ?? docker.args).map((word) => word.replace(/\b\d{4}\b/, (port) => own[port]));
    expect([docker.image, docker.imageArm64]).toContain(image);
    expect(args, client).toEqual(expected);
  }
});

test("an aggregator whose client takes no subnet list covers only its own subnet", async () => {
  const net = await testNetwork({ clients: { qlean: 1, zeam: 1 }, config: { secondsPerSlot: 4 } });
  const warningsFor = async (node) => (await net.ok(["--node", node, "--subnets", "2", "--dry-run"])).stderr;
  expect(await warningsFor("qlean_0")).toContain("No running aggregator covers subnet 1,");
  expect(await warningsFor("zeam_0")).toBe("");
});
