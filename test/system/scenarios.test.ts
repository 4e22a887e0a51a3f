import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shippedScenarios } from "../../experiments/scenario/load.ts";
import { shippedRunner } from "../experiments/scenario/shipped.ts";
import { dockerAt } from "../support/engine.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";

const IN_CONTAINERS = ["aggregator-failure", "crash-and-checkpoint-sync", "partition-and-heal"];

test.skipIf(lacks("dockerd", "nft"))("each shipped scenario passes, and leaves nothing behind", async () => {
  const namespace = await networkNamespace();
  const engine = namespace.startEngine();
  const play = async (name) => {
    const isDocker = IN_CONTAINERS.includes(name);
    const runner = await shippedRunner(
      namespace,
      isDocker ? await engine : "unix:///none",
      isDocker ? "docker" : "binary",
    );
    const { exitCode, stdout, stderr } = await runner.run(name);
    expect.soft(exitCode, stderr).toBe(0);
    expect.soft(runner.net.processes()).toEqual([]);
    return [name, { ...runner, stderr, result: JSON.parse(stdout) }];
  };
  const runs = Object.fromEntries(await Promise.all(shippedScenarios().map(play)));
  expect([await namespace.tables(), await dockerAt(await engine)("ps", "--all", "--quiet")]).toEqual([[], ""]);

  const seen = (name, pick) => runs[name].result.samples.some(pick);
  expect(seen("stall-and-recover", ({ states }) => states.sim_1 === "paused" && states.sim_2 === "paused")).toBe(true);
  expect(seen("aggregator-failure", ({ states }) => states.sim_0 === "paused")).toBe(true);
  expect(seen("partition-and-heal", ({ isPartitioned }) => isPartitioned)).toBe(true);
  expect(runs["crash-and-checkpoint-sync"].stderr).toMatch(/Syncing from the checkpoint at slot [1-9]/);
  expect(runs["rolling-restart"].stderr).toContain("Restarting sim_3 (4 of 4)");

  const { net, written, stderr } = runs["verification-scaling"];
  expect(written()).toEqual(["junit.xml", "report.html", "verification-scaling.csv", "verification-scaling.svg"]);
  expect(stderr).toContain("sim does not report lean_pq_sig_aggregated_signatures_verification_time_seconds_sum");
  const rows = readFileSync(`${net.root}/out/verification-scaling.csv`, "utf8").trim().split("\n").slice(1);
  const imports = rows.map((row) => row.split(",").slice(4)).filter(([blocks]) => blocks === "1");
  expect(Math.max(...imports.map(([, attestations]) => attestations))).toBeGreaterThan(4);
  expect(imports.every(([, , ms, aggregates, singles]) => ms > 0 && aggregates === "" && singles === "")).toBe(true);
});
