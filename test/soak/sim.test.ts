import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DataFolder } from "../../sim/storage/data-folder.ts";
import { range, TestNetwork } from "../sim/network.ts";
import { simFolder } from "../sim/processes.ts";
import { expectToSurviveFaults } from "../sim/random-faults.ts";
import { tempDir } from "../support/folders.ts";

test.each(range(200))("the stand-in survives random faults (seed %i)", expectToSurviveFaults);

test("the stand-in keeps its finalized chain through kills at any moment", async () => {
  // Slots so short that it is nearly always writing, and passes several snapshots.
  const { start } = await simFolder({ slotMs: 10, offset: 0 });
  let finalized = 0;
  for (const lifeMs of fc.sample(fc.nat(600), { seed: 1, numRuns: 40 })) {
    const node = start(0);
    const seen = (await node.ready()).finalized.slot;
    await sleep(lifeMs);
    const last = (await node.view()).finalized.slot;
    node.child.kill("SIGKILL");
    const { stdout, stderr } = await node.child;
    expect(stderr).toBe("");
    expect(Number(/stand-in.*finalized (\d+)/.exec(stdout)[1])).toBeGreaterThanOrEqual(finalized);
    finalized = Math.max(seen, last);
  }
  expect(finalized).toBeGreaterThan(512);
});

test("the stand-in's memory grows only by the state's history of roots", () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const network = new TestNetwork({ size: 1 });
  const { types, root, anchor } = network.genesis;
  network.start(0, { stored: new DataFolder(tempDir(), types, root).open(anchor) });
  const [early, late] = [2000, 10_000].map((slots) => {
    network.run(slots);
    // What one collection frees is counted only once the next has swept it.
    collect();
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  });
  expect(network.slotsOf(0).finalized).toBeGreaterThan(11_990);
  // A root takes two tree nodes, 192 bytes; a block that was never freed would take over 1,000.
  expect((late - early) / 10_000).toBeLessThan(500);
});
