import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { groupsIn } from "../../../cli/commands/partition.ts";
import { networkSource } from "../../../devnet/lifecycle/observe.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";

const ANNOUNCE = 'console.log("flags:", process.env.IDLE_FLAGS);';
const idleNetwork = (count = 4) => testNetwork({ clients: { idle: count }, files: scriptClient("idle", ANNOUNCE) });
const lifecycles = async (net) => (await networkSource(net.layout)()).nodes.map((node) => node.lifecycle);

test("pause, resume and kill say what they do to the quorum, and --stop ends paused nodes", async () => {
  const net = await idleNetwork();
  await net.start();

  expect((await net.ok(["pause", "--node", "idle_1,idle_2"])).stdout).toBe(
    "Pausing idle_1 and idle_2. That leaves 2 of 4 validators online, and 3 are needed: nothing can be finalized.",
  );
  expect(await lifecycles(net)).toEqual(["running", "paused", "paused", "running"]);
  expect((await net.ok(["resume"])).stdout).toContain(
    "4 of 4 validators online, and 3 are needed: finality can go on.",
  );

  const { stdout, stderr } = await net.ok(["kill", "--node", "idle_0"]);
  expect(stdout).toContain(
    "3 of 4 validators online, and 3 are needed, but without an aggregator nothing can be finalized.",
  );
  expect(stderr).toContain("idle_0 is the only running aggregator of subnet 0");
  const refused = await net.spin(["pause", "--node", "idle_0,idle_1"]);
  expect([refused.exitCode, refused.stderr]).toEqual([
    1,
    expect.stringContaining(`spin-node restart --node idle_0 --network-dir ${net.dir}`),
  ]);

  await net.ok(["pause", "--node", "all"]);
  expect(await lifecycles(net)).toEqual(["killed", "paused", "paused", "paused"]);
  await net.ok(["--stop"]);
  expect(net.processes()).toEqual([]);
});

test("a restart from another terminal repeats the node's settings, keeps its data, and leaves it to its owner", async () => {
  const net = await idleNetwork(1);
  const run = net.foreground(["--node", "all"], { env: { IDLE_FLAGS: "--fast" } });
  await run.shows(/Ctrl-C stops/);
  const database = join(net.layout.dataDir, "idle_0/db");
  writeFileSync(database, "");

  await net.ok(["kill", "--node", "idle_0"]);
  await net.ok(["restart", "--node", "idle_0"]);
  await net.ok(["restart", "--node", "idle_0"]);
  await run.shows(/(idle_0 \| flags: --fast[\s\S]*){3}/);
  expect([existsSync(database), await lifecycles(net)]).toEqual([true, ["running"]]);
  expect((await net.ok(["logs", "--tail", "2"])).stdout).toBe("idle_0 | flags: --fast\nidle_0 | flags: --fast");

  run.child.kill("SIGINT");
  expect([(await run.child).exitCode, net.processes()]).toEqual([0, []]);
});

test("a restart keeps a node down for its client's rejoinSeconds, while peers run on", async () => {
  const note = `const note = () => require("node:fs").appendFileSync(process.argv[2] + "/times", Date.now() + " ");`;
  const script = `${note} note(); process.on("SIGTERM", () => process.exit(note()));`;
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle", script, { rejoinSeconds: 3 }) });
  expect((await net.start()).stdout).not.toContain("Keeping");
  expect((await net.ok(["restart", "--node", "idle_0"])).stdout).toContain("Keeping idle_0 down for 3 s");
  const [, ended, started] = net.read("data/idle_0/times").split(" ").map(Number);
  expect(started - ended).toBeGreaterThanOrEqual(3000);
  expect((await net.ok(["restart", "--node", "all"])).stdout).not.toContain("Keeping");
});

test("logs --follow goes on across a restart, and ends when the node is stopped", async () => {
  const net = await idleNetwork(2);
  await net.start();
  const follower = net.foreground(["logs", "-f", "--node", "idle_1"]);
  await follower.shows(/flags/);
  await net.ok(["restart", "--node", "idle_1"], { env: { IDLE_FLAGS: "new" } });
  await net.ok(["--stop"]);
  expect(await follower.child).toMatchObject({ exitCode: 0, stdout: "idle_1 | flags: undefined\nidle_1 | flags: new" });
});

test("commands for started nodes say so when nothing was started", async () => {
  const net = await idleNetwork();
  for (const args of [["logs"], ["resume"], ["restart", "--node", "all"]]) {
    expect(await net.spin(args)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("Nothing has been started from"),
    });
  }
  expect(existsSync(net.layout.dataDir)).toBe(false);
});

test.each(["a,b c,d", "a, b c, d", "a , b c ,d"])("partition %s makes two groups", (line) => {
  expect(groupsIn(line.split(" ")).map(String)).toEqual(["a,b", "c,d"]);
});
