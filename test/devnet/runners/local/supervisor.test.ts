import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { silentReporter } from "../../../../base/reporter.ts";
import { supervise } from "../../../../devnet/runners/local/supervisor/supervisor.ts";
import { layoutOf } from "../../../../devnet/state/layout.ts";
import { readRecord, writeRecord } from "../../../../devnet/state/record.ts";
import { testNetwork } from "../../../support/devnet.ts";
import { scriptClient } from "../../../support/fake-client.ts";
import { tempDir } from "../../../support/folders.ts";
import { until } from "../../../support/until.ts";

test.each([
  ["a detached container", undefined, []],
  ["one whose owner died", { pid: process.pid, startTime: "earlier" }, [expect.stringContaining("gone for good")]],
])("with %s on an engine that stays away, it says so once and ends", async (_, owner, ofTheStop) => {
  const layout = layoutOf(tempDir());
  const spec = { role: "node", program: { mode: "docker" }, dataDir: layout.dataDir };
  const services = [{ name: "a_0", launchId: "one", spec, owner }];
  mkdirSync(layout.stateDir, { recursive: true });
  writeRecord(layout, {
    version: 1,
    chain: {},
    nodes: [],
    services,
    engine: { host: `unix://${layout.stateDir}/gone` },
  });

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
