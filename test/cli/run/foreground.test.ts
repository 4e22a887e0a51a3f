import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { until } from "../../support/until.ts";

const START = ["--node", "all", "--generateGenesis"];
const locksOf = (net) => readdirSync(net.layout.stateDir).filter((name) => name.endsWith(".lock"));

test("shows the finalized slot rising, and Ctrl-C leaves nothing behind", async () => {
  const net = await testNetwork();
  const run = net.foreground(START);
  await run.shows(/^head \d+ +justified \d+ +finalized ([2-9]|\d\d)/m);
  expect(run.output()).not.toContain("info [node-unresponsive]");
  expect(run.output()).toMatch(/^sim_3 \| slot \d+/m);
  expect(run.output()).toContain(`block root ${net.record().chain.genesisRoot}`);
  expect(net.processes().length).toBeGreaterThanOrEqual(5);

  run.child.kill("SIGINT");
  const { exitCode, all } = await run.child;
  expect([exitCode, all.split("\n").at(-1)]).toEqual([0, "Stopped sim_0, sim_1, sim_2 and sim_3."]);
  expect([net.processes(), locksOf(net), net.record().services]).toEqual([[], [], []]);
});

test("a reader that goes away, as `head` does, stops the nodes", async () => {
  const chatty = 'setInterval(() => console.log("tick"), 100);';
  const net = await testNetwork({ clients: { chatty: 1 }, files: scriptClient("chatty", chatty) });
  const run = net.foreground(START);
  await run.shows(/tick/);
  run.child.stdout.destroy();
  expect([(await run.child).exitCode, net.processes()]).toEqual([0, []]);
});

test("a node that dies is reported with its code, last lines and the quorum, while the others run on", async () => {
  const crash = 'console.error("\\x1b[31mdatabase is corrupt\\x1b[0m"); process.exit(7);';
  const net = await testNetwork({
    clients: { idle: 3, crash: 1 },
    files: { ...scriptClient("idle"), ...scriptClient("crash", crash) },
  });
  const run = net.foreground(START);
  await run.shows(/That leaves 3 of 4 validators online, and 3 are needed: finality can go on/);
  expect(run.output()).toMatch(/crash_0 ended: exit code 7\..*\n {2}│ database is corrupt/);
  expect(net.read("data/crash_0/stderr.log")).toBe("database is corrupt\n");
  expect(net.processes().filter((line) => line.includes("data/idle_"))).toHaveLength(3);

  run.child.kill("SIGINT");
  expect((await run.child).exitCode).toBe(1);
  expect(net.processes()).toEqual([]);
});

test.each(["--strict", "--detach"])("with %s a node that dies at its start fails the whole start", async (flag) => {
  const files = { ...scriptClient("idle"), ...scriptClient("crash", 'console.log("unknown flag"); process.exit(2);') };
  const net = await testNetwork({ clients: { idle: 1, crash: 1 }, files });
  const { exitCode, stderr } = await net.spin([...START, flag]);
  expect(stderr).toMatch(/crash_0 ended: exit code 2\..*\n {2}│ unknown flag/);
  expect([exitCode, net.processes(), net.record().services]).toEqual([1, [], []]);
});

test("ends with 1 by itself when every node has died", async () => {
  const net = await testNetwork({ clients: { crash: 2 }, files: scriptClient("crash", "process.exit(3);") });
  const { exitCode, stderr } = await net.spin(START);
  expect([exitCode, stderr.match(/ended: exit code 3/g).length, net.processes()]).toEqual([1, 2, []]);
});

test("a missing binary is listed first; the others start in the foreground, and none does in a strict start", async () => {
  const net = await testNetwork({ clients: { sim: 1, idle: 2 }, files: scriptClient("idle") });
  const flags = [...START, "--binary", "sim=./no/such/sim"];
  const strict = await net.spin([...flags, "--strict"]);
  expect(strict.stderr).toContain(`sim_0 cannot start: the binary ${join(net.root, "no/such/sim")} is missing`);
  expect([strict.exitCode, net.record()]).toEqual([1, undefined]);

  const run = net.foreground(flags);
  await run.shows(/sim_0 cannot start[\s\S]*That leaves 2 of 3 validators online/);
  expect(net.record().nodes.filter((node) => node.isAggregator)).toMatchObject([{ name: "idle_0" }]);
  run.child.kill("SIGINT");
  expect((await run.child).exitCode).toBe(1);
});

test("two terminals coexist, and each stops only its own node", async () => {
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle") });
  const [first, second] = ["idle_0", "idle_1"].map((name) => net.foreground(["--node", name]));
  await Promise.all([first.shows(/Ctrl-C stops/), second.shows(/Ctrl-C stops/)]);
  expect((first.output() + second.output()).match(/block root/g)).toHaveLength(1);
  expect(net.record().nodes.filter((node) => node.isAggregator)).toHaveLength(1);

  first.child.kill("SIGINT");
  expect((await first.child).exitCode).toBe(0);
  expect(net.record().services).toMatchObject([{ name: "idle_1" }]);
  await net.ok(["--stop", "--node", "idle_1"]);
  const { exitCode, stderr } = await second.child;
  expect([exitCode, stderr.includes("error"), net.processes()]).toEqual([0, false, []]);
});

test("a slow --stop from another terminal is not shown as a fault of the chain", async () => {
  const net = await testNetwork({ clients: { sim: 2 } });
  const slow = join(net.root, "slow-to-end");
  const sim = `"${process.execPath}" "${builtFile("sim/sim.js")}" "$@"`;
  writeFileSync(slow, `#!/bin/bash\ntrap "sleep 3; exit" TERM\n${sim} & wait\n`, { mode: 0o755 });
  const run = net.foreground([...START, "--binary", `sim_1=${slow}`]);
  await run.shows(/^head \d+ .*2\/2 validators online/m);
  await net.ok(["--stop"]);
  const { exitCode, all } = await run.child;
  expect([exitCode, all.match(/\[(no-supermajority|no-aggregator)\]|warning \[node-unresponsive\]/g)]).toEqual([
    0,
    null,
  ]);
});

test("a node that joins from a config for remote hosts still runs in the foreground", async () => {
  const net = await testNetwork({ clients: { idle: 1 }, files: scriptClient("idle") });
  await net.start();
  const other = await testNetwork({ clients: { idle: 2 } });
  const text = other.read("genesis/validator-config.yaml").replace("mode: local", "mode: ansible");
  expect(text).toContain("deployment_mode: ansible");
  writeFileSync(other.layout.configFile, text);
  const run = net.foreground(["--node", "idle_1", "--validatorConfig", other.layout.configFile]);
  await run.shows(/Ctrl-C stops|in the background/);
  expect(run.output()).toContain("Ctrl-C stops");
});

test("the nodes of a command that was killed stop by themselves", async () => {
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle") });
  const run = net.foreground(START);
  await run.shows(/Ctrl-C stops/);
  run.child.kill("SIGKILL");
  await until("no process is left", () => net.processes().length === 0);
  expect([locksOf(net), net.record().services]).toEqual([[], []]);
});

test("--stop finds the nodes from the record when their supervisor was killed too, and ends stubborn ones", async () => {
  const stubborn =
    'process.on("SIGTERM", () => {}); require("node:child_process").spawn(process.execPath, ["-e", "setInterval(() => {}, 1e3)", process.argv[2]]);';
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle", stubborn) });
  const run = net.foreground(START);
  await run.shows(/Ctrl-C stops/);
  process.kill(net.record().services[0].supervisor.pid, "SIGKILL");
  run.child.kill("SIGKILL");
  await run.child;
  expect(net.processes()).toHaveLength(4);

  expect((await net.ok(["--node", "all", "--stop"])).stdout).toBe("Stopped idle_0 and idle_1.");
  expect([net.processes(), locksOf(net)]).toEqual([[], []]);
});

test("Ctrl-C while keys are being made starts nothing", async () => {
  const net = await testNetwork({ config: { activeEpoch: 24 } });
  const run = net.foreground([...START, "--no-key-cache"]);
  await run.shows(/Making 8 /);
  run.child.kill("SIGINT");
  const { exitCode, stderr } = await run.child;
  expect([exitCode, stderr, net.processes(), net.record()]).toEqual([1, "error: Interrupted.", [], undefined]);
});
