import { expect, test } from "vitest";
import { codesOf } from "../fake-network.ts";
import { scripted, stalled } from "../scripted.ts";

test("nodes that time out once are not blamed for a lag, but are once they stay silent", () => {
  const net = scripted((slot, index) => ({ chain: stalled(slot), failure: slot >= 19 && index < 2 && "timeout" }));
  expect(codesOf(net.play(1, 19))).toEqual(["warning node-unresponsive"]);
  expect(codesOf(net.play(20, 21))).toEqual([
    "warning node-unresponsive",
    "error no-supermajority",
    "error no-aggregator",
    "error finality-stalled",
  ]);
});

test.each([
  [15, true],
  [1, false],
])("a stall without a cause, at a load of %i for each core, names the load: %s", (loadPerCore, isNamed) => {
  const { findings } = scripted((slot) => ({ chain: stalled(slot), report: { loadPerCore } })).play(1, 40);
  expect(findings[0].cause.includes("The machine here is overloaded, with a load of")).toBe(isNamed);
});

test("a node without peers stays the first finding in a round that lacks its metrics", () => {
  const net = scripted((slot, index) => index === 3 && { peers: 0, hasNoMetrics: slot >= 20 });
  expect(codesOf(net.play(1, 20))).toEqual(["warning no-peers"]);
  expect(codesOf(net.play(21, 30))).toEqual([]);
});
