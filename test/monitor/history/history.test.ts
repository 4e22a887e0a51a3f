import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withSample } from "../../../monitor/history/samples.ts";
import { createMonitor } from "../../../monitor/monitor.ts";
import { tempDir } from "../../support/folders.ts";
import { codesOf, fakeNetwork, PATIENT, SLOT_SECONDS } from "../fake-network.ts";
import { gauges } from "../fake-node.ts";

test("a day of samples stays small, and close together where it is recent", () => {
  let samples = [];
  const end = 86_000_000;
  for (let at = 0; at <= end; at += 2000) samples = withSample(samples, { at }, 4000);
  expect(samples.length).toBeLessThan(150);
  expect(samples[0].at).toBe(0);
  for (const [index, { at }] of samples.slice(1).entries()) {
    expect(at - samples[index].at).toBeLessThanOrEqual(Math.max(4000, (end - samples[index].at) / 8));
  }
});

async function provingNetwork() {
  const net = await fakeNetwork();
  net.network.historyFile = join(tempDir(), "samples.json");
  const name = "pq_sig_aggregated_signatures_building_time_seconds";
  async function statusWith(count, sum) {
    net.servers[0].routes["/metrics"] = gauges({ [`${name}_count`]: count, [`${name}_sum`]: sum });
    const monitor = createMonitor(net.source, PATIENT);
    return codesOf(await monitor.status().finally(monitor.close));
  }
  return { net, statusWith };
}

test("one command's samples serve the next, until the node restarts", async () => {
  const { net, statusWith } = await provingNetwork();
  expect(await statusWith(1000, 50)).toEqual([]);
  expect(await statusWith(1001, 50 + SLOT_SECONDS)).toEqual(["warning slow-prover"]);
  net.network.nodes[0].startedAt += 1;
  expect(await statusWith(1002, 50 + 2 * SLOT_SECONDS)).toEqual([]);
});

test.each(["{", "null", '{"format": 2}'])("a stored file of %s is replaced", async (text) => {
  const { net, statusWith } = await provingNetwork();
  writeFileSync(net.network.historyFile, text);
  expect(await statusWith(1, 1)).toEqual([]);
  expect(JSON.parse(readFileSync(net.network.historyFile, "utf8")).format).toBe(1);
});
