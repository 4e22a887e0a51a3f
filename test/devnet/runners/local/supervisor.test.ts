import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isAlive } from "../../../../base/processes/process-identity.ts";
import { silentReporter } from "../../../../base/reporter.ts";
import { supervise } from "../../../../devnet/runners/local/supervisor/supervisor.ts";
import { readObservation } from "../../../../devnet/state/observation.ts";
import { readRecord, writeRecord } from "../../../../devnet/state/record.ts";
import { testNetwork } from "../../../support/devnet.ts";
import { scriptClient } from "../../../support/fake-client.ts";
import { writeFiles } from "../../../support/folders.ts";
import { until } from "../../../support/until.ts";

test.each([
  ["a detached container", undefined, []],
  [
    "one whose owner died",
    { pid: process.pid, startTime: "earlier" },
    [expect.stringContaining("if it no longer exists")],
  ],
])("with %s on an engine that stays away, it says so once and ends", async (_, owner, ofTheStop) => {
  const net = await testNetwork({ clients: { idle: 1 }, files: scriptClient("idle") });
  const { layout } = net;
  await net.start();
  const record = net.record();
  await net.ok(["--stop"]);
  const [service] = record.services;
  const spec = { ...service.spec, program: { mode: "docker", image: "idle", options: {} } };
  const services = [{ ...service, launchId: "one", supervisor: undefined, spec, owner }];
  writeRecord(layout, { ...record, services, engine: { host: `unix://${layout.stateDir}/gone` } });

  const warnings = [];
  const reporter = { ...silentReporter, warn: (message) => warnings.push(message) };
  await supervise({ layout, cwd: "/", variables: {}, reporter }, "one", 1500);
  const isOfOutput = (warning) => /output waits .* No Docker engine answers/.test(warning);
  expect(warnings.filter(isOfOutput)).toHaveLength(1);
  // A stop is tried again now and then, and the supervisor's log leaves out a line that repeats.
  expect([...new Set(warnings.filter((warning) => !isOfOutput(warning)))]).toEqual(ofTheStop);
  expect(readRecord(layout).services).toHaveLength(1);
});

test("it ends with the last of its detached binaries, which can still be restarted", async () => {
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle") });
  await net.start();
  await net.ok(["kill", "--node", "idle_0"]);
  expect(net.processes()).toHaveLength(2);
  await net.ok(["kill", "--node", "idle_1"]);
  await until("no process is left", () => net.processes().length === 0, 20_000);
  await net.ok(["restart", "--node", "all"]);
  expect(net.processes()).toHaveLength(3);
});

test("a binary and its log outlive a killed supervisor, and `logs` says when the log does not", async () => {
  // This one dies of a broken pipe, as clients in Go and Rust do.
  const ticks = 'let tick = 0; setInterval(() => process.stdout.write("tick " + tick++ + "\\n"), 20);';
  const net = await testNetwork({
    clients: { ticker: 1, idle: 1 },
    files: { ...scriptClient("ticker", ticks), ...scriptClient("idle") },
  });
  await net.start();
  const [service] = net.record().services;
  const lines = () => net.read("data/ticker_0/stdout.log").trim().split("\n");
  const kill = (id) => process.kill(id.pid, "SIGKILL") && until("it has ended", () => !isAlive(id));
  await until("the supervisor writes the log", () => lines().length > 3);

  await kill(service.supervisor);
  const before = lines().length;
  await until("the log goes on", () => lines().length > before + 20);
  expect((await net.ok(["logs"])).stderr).toBe("");

  await kill(readObservation(net.layout, service).standby);
  expect((await net.ok(["logs", "--node", "idle_0"])).stderr).toMatch(
    /The logs of idle_0 have ended.*restart --node idle_0/,
  );
});

test("the standby ends with the nodes, and a start leaves no file of an earlier one", async () => {
  const net = await testNetwork({ clients: { idle: 1 }, files: scriptClient("idle") });
  await net.start();
  const standbyNow = () => readObservation(net.layout, net.record().services[0]).standby;
  const first = standbyNow();
  process.kill(net.record().services[0].supervisor.pid, "SIGKILL");
  writeFiles(net.layout.stateDir, { "observed/idle_0.earlier.json": "{}", "supervisor.log": "x".repeat(2 ** 20) });
  await net.ok(["restart", "--node", "idle_0"]);
  const second = standbyNow();
  expect(readdirSync(join(net.layout.stateDir, "observed"))).toHaveLength(1);
  expect(["", ".1"].map((end) => net.read(`data/.spin-node/supervisor.log${end}`).length)).toEqual([0, 2 ** 20]);
  await net.ok(["--stop"]);
  await until("no standby is left", () => !isAlive(first) && !isAlive(second), 20_000);
});
