import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { networkSource } from "../../../devnet/lifecycle/observe.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { writeFiles } from "../../support/folders.ts";
import { until } from "../../support/until.ts";
import { stepsFile } from "./support.ts";

const idleNetwork = (script = "") => testNetwork({ clients: { idle: 4 }, files: scriptClient("idle", script) });
const lifecycles = async (net) => (await networkSource(net.layout)()).nodes.map((node) => node.lifecycle);
function scenario(net, ...steps) {
  writeFiles(net.root, { "s.yaml": stepsFile(...steps) });
  return ["scenario", "s.yaml"];
}

test("a false expectation fails with the step, what was expected and what was seen", async () => {
  const net = await testNetwork();
  await net.start();
  const args = scenario(
    net,
    "wait: { finalized: 1 }",
    "pause: [sim_1, sim_2]",
    "expect: { finality: advancing, within: 8 }",
    "kill: all",
  );
  const { exitCode, stdout, stderr } = await net.spin([...args, "--json", "--junit", "j.xml", "--report", "r.html"]);

  expect(exitCode).toBe(1);
  expect(stderr).toContain(
    `error: Step 3 (${net.root}/s.yaml:4) failed: Expect finality to advance\n  expected: finality to advance within 8 slots\n`,
  );
  expect(stderr).toMatch(/seen: +finalized slot \d+ on sim_0.*, short of slot \d+\n/);
  expect(stderr).toContain("status:   [no-supermajority] 2 of 4 validators are online");
  expect(JSON.parse(stdout)).toMatchObject({
    passed: false,
    steps: [{ status: "passed" }, { status: "passed" }, { status: "failed", failure: "unmet" }, { status: "skipped" }],
    cleanUp: [{ title: "Resume sim_1 and sim_2" }],
  });
  expect(await lifecycles(net)).toEqual(["running", "running", "running", "running"]);
  expect(readFileSync(join(net.root, "j.xml"), "utf8")).toContain('failures="1"');
  expect(readFileSync(join(net.root, "r.html"), "utf8")).toContain("<title>Failed: s</title>");

  const absent = await net.spin([...scenario(net, "expect: { metric: lean_nothing, equals: 0, within: 1 }"), "--json"]);
  expect(JSON.parse(absent.stdout).steps[0]).toMatchObject({
    failure: "unknown",
    seen: expect.stringContaining("no lean_nothing from"),
  });
});

test("Ctrl-C undoes the scenario's faults, and no others", async () => {
  const net = await idleNetwork();
  await net.start();
  await net.ok(["pause", "--node", "idle_3"]);
  const run = net.foreground([...scenario(net, "pause: idle_1", "kill: idle_2", "wait: 1000"), "--junit", "j.xml"]);
  await run.shows(/Wait 1000 slots/);
  expect(await lifecycles(net)).toEqual(["running", "paused", "killed", "paused"]);

  run.child.kill("SIGINT");
  expect(await run.child).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("was interrupted: Wait") });
  expect(await lifecycles(net)).toEqual(["running", "running", "running", "paused"]);
  expect(readFileSync(join(net.root, "j.xml"), "utf8")).toContain('<error type="interrupted"');
});

test("a node that dies by itself fails the step, and an upgrade that does not come up is taken back", async () => {
  const net = await idleNetwork('process.on("SIGUSR2", () => process.exit(7)); console.log("pid", process.pid);');
  await net.start();
  const upgrade = await net.spin(scenario(net, "restart: { nodes: idle_1, binary: /bin/false }"));
  expect([upgrade.exitCode, upgrade.stdout]).toEqual([1, expect.stringContaining("Cleaned up: Restart idle_1.")]);
  expect(await lifecycles(net)).toEqual(["running", "running", "running", "running"]);

  const run = net.foreground(scenario(net, "wait: 1000"));
  await run.shows(/Wait 1000 slots/);
  process.kill(Number(/pid (\d+)/.exec((await net.ok(["logs", "--node", "idle_2"])).stdout)[1]), "SIGUSR2");
  expect(await run.child).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("idle_2 ended (exit code 7)") });
});

test("a network that another command stops is not brought back", async () => {
  const net = await idleNetwork();
  await net.start();
  const run = net.foreground(scenario(net, "kill: idle_2", "wait: 1000"));
  await run.shows(/Wait 1000 slots/);
  await net.ok(["--stop"]);
  expect([(await run.child).exitCode, net.processes()]).toEqual([1, []]);
});

test.each(["SIGINT", "SIGKILL"])("its own network ends with it on %s", async (signal) => {
  const net = await idleNetwork();
  const run = net.foreground([...scenario(net, "pause: { count: 2 }", "wait: 1000"), "--generateGenesis"]);
  await run.shows(/Wait 1000 slots/);
  expect(await lifecycles(net)).toEqual(["paused", "paused", "running", "running"]);
  run.child.kill(signal);
  await run.child;
  await until("nothing is left", () => net.processes().length === 0);
});

test("a running network is not wiped for a new one, and a dry run on it looks for binaries too", async () => {
  const net = await idleNetwork();
  await net.start();
  const before = net.record();
  const refused = await net.spin([...scenario(net, "wait: 1"), "--generateGenesis", "--json"]);
  expect([refused.exitCode, JSON.parse(refused.stdout).error.code]).toEqual([1, "already-running"]);
  expect(net.record()).toEqual(before);
  const plan = await net.spin([...scenario(net, "restart: { binary: ./none }"), "--dry-run"]);
  expect([plan.exitCode, plan.stderr]).toEqual([1, expect.stringContaining('The binary "./none" is missing')]);
});

test("whatever is wrong shows before a network is started", async () => {
  const net = await idleNetwork();
  const refusals = [
    [["wait: 1", "pause: idle_9"], ["--generateGenesis"], 2, 's.yaml:3: There is no node "idle_9"'],
    [["pause: idle_3"], ["--generateGenesis", "--node", "idle_0"], 2, "idle_3 is not started"],
    [["restart: { binary: ./none }"], ["--generateGenesis"], 1, 's.yaml:2: The binary "./none" is missing'],
    [["wait: 1"], ["--generateGenesis", "--report", "."], 2, "it is a folder"],
    [["wait: 1"], ["--mode", "docker"], 2, "--mode only applies to a new network. Add --generateGenesis"],
    [["wait: 1"], [], 1, "Start it first, or add --generateGenesis"],
  ];
  for (const [steps, flags, exitCode, message] of refusals) {
    expect(await net.spin([...scenario(net, ...steps), ...flags])).toMatchObject({
      exitCode,
      stderr: expect.stringContaining(message),
    });
  }
  const plan = await net.ok([
    "scenario",
    "stall-and-recover",
    "--generateGenesis",
    "--aggregator",
    "idle_1",
    "--dry-run",
  ]);
  expect(plan.stdout).toContain("2.  Pause idle_0 and idle_2");
  expect((await net.ok([...scenario(net, "pause: { count: 1 }"), "--dry-run"])).stdout).toContain("1.  Pause idle_0");
  expect((await net.spin(["scenario", "."])).stderr).toContain("neither a file nor a shipped scenario. The shipped");
  expect(existsSync(net.layout.dataDir)).toBe(false);
  expect(JSON.parse((await net.ok(["scenario", "--json"])).stdout).scenarios).toHaveLength(6);
});
