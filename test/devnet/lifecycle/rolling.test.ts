import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { programName } from "../../../devnet/plan/service.ts";
import { nodeServices } from "../../../devnet/state/record.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";

const byName = (net, pick) =>
  Object.fromEntries(nodeServices(net.record()).map((service) => [service.name, pick(service)]));

test("a rolling upgrade replaces each node in turn, and one that fails spares the rest", async () => {
  const net = await testNetwork({ files: { v2: `#!/bin/sh\nexec "${builtFile("sim/sim.js")}" "$@"\n` } });
  const v2 = join(net.dir, "v2");
  chmodSync(v2, 0o755);
  await net.start();
  await net.finalizes(1);

  const upgrade = ["--binary", `sim=${v2}`, "--binary", "sim_3=/bin/false"];
  const { stdout, stderr } = await net.ok(["restart", "--node", "sim_1,sim_2", "--rolling", ...upgrade]);
  expect(stdout).toContain(`sim_2 now runs ${v2}`);
  expect(stderr.match(/No node will run.*/g)).toEqual([expect.stringContaining("/bin/false: it is for sim_3")]);
  const programs = () => byName(net, ({ spec }) => programName(spec) === v2);
  expect(programs()).toEqual({ sim_0: false, sim_1: true, sim_2: true, sim_3: false });
  const starts = byName(net, ({ startedAt }) => startedAt);
  expect(Math.floor(starts.sim_2 / 1000)).toBeGreaterThan(Math.floor(starts.sim_1 / 1000));

  const failed = await net.spin(["restart", "--node", "sim_1,sim_2,sim_3", "--rolling", "--binary", "sim=/bin/false"]);
  expect([failed.exitCode, failed.stderr]).toEqual([
    1,
    expect.stringContaining("ended at sim_1; sim_2 and sim_3 were not touched"),
  ]);
  expect(failed.stderr).toContain(
    `sim_1 is left down.\n\`spin-node restart --node sim_1 --network-dir ${net.dir}\` starts it as before.`,
  );
  expect(byName(net, ({ startedAt }) => startedAt)).toEqual(starts);
  await net.ok(["restart", "--node", "sim_1"]);
  expect(programs().sim_1).toBe(true);
  await net.finalizes((await net.status()).slot);
});

test("a node that answers but follows no chain ends a rolling restart", async () => {
  const net = await testNetwork({ clients: { idle: 2 }, files: scriptClient("idle") });
  await net.start();
  const { exitCode, stderr } = await net.spin(["restart", "--node", "all", "--timeout", "1"]);
  expect([exitCode, stderr]).toEqual([
    1,
    expect.stringMatching(/idle_0 did not catch up.*no head[\s\S]*idle_1 was not/),
  ]);
});
