import { describe, expect, test } from "vitest";
import { codesOf, statesOf } from "../fake-network.ts";
import { scripted, stalled } from "../scripted.ts";

/** An aggregator's totals: 1,000 proofs of `before` seconds, then one of `after` seconds in each slot from 10 on. */
const proofs = (slot, before, after) => {
  const later = Math.max(0, slot - 10);
  return { proofs: 1000 + later, proofSeconds: 1000 * before + later * after };
};

describe("proofs are judged by their recent growth", () => {
  test("so a prover that turned slow is the stall's first cause", () => {
    const net = scripted((slot, index) => ({ chain: stalled(slot), figures: index === 0 && proofs(slot, 0.05, 3) }));
    const status = net.play(1, 40);
    expect(codesOf(status)).toEqual(["error slow-prover", "error finality-stalled"]);
    expect(status.findings[0].cause).toMatch(/^sim_0 takes 3.0 s for an aggregate proof, and a slot leaves 1.6 s/);
    expect(status.findings[1].causedBy).toEqual(["slow-prover"]);
  });

  test("and one that is quick again is not blamed", () => {
    const net = scripted((slot, index) => ({ chain: stalled(slot), figures: index === 0 && proofs(slot, 3, 0.05) }));
    expect(codesOf(net.play(1, 40))).toEqual(["error finality-stalled"]);
  });

  test("nor one that has long stopped proving", () => {
    const figures = (slot) => proofs(Math.min(slot, 12), 3, 3);
    const net = scripted((slot, index) => ({ chain: stalled(slot), figures: index === 0 && figures(slot) }));
    expect(codesOf(net.play(1, 60))).toEqual(["error finality-stalled"]);
  });

  test("while finality keeps up it is a warning, and a lifetime mean alone is none", () => {
    const net = scripted((slot, index) => ({ figures: index === 0 && proofs(slot, 3, 3) }));
    expect(codesOf(net.at(20))).toEqual([]);
    expect(codesOf(net.at(21))).toEqual(["warning slow-prover"]);
  });
});

test("slow blocks explain a stall that still justifies, and the nodes that lag because of them", () => {
  const net = scripted((slot, index) => ({
    chain: {
      ...stalled(slot),
      ...(slot > 35 && { justified: 35 }),
      ...(index === 3 && slot > 30 && { head: 30, justified: 11 }),
    },
    figures: { builds: slot, buildSeconds: slot * 9, clockSlot: index === 3 ? Math.min(slot, 30) : slot },
  }));
  const status = net.play(1, 40);
  expect(codesOf(status)).toEqual(["error slow-prover", "error finality-stalled"]);
  expect(status.findings[0].cause).toContain("take up to 9.0 s to build a block");
  expect(status.findings[1].message).not.toMatch(/recovering|clock/);
});

describe("nodes that do not answer", () => {
  const silentFrom = (first, cpuPerSlot, who) => (slot, index) => ({
    failure: slot >= first && who.includes(index) ? "timeout" : undefined,
    report: { usage: { cpuSeconds: slot * cpuPerSlot } },
  });

  test.each([[[0, 1]], [[0, 1, 2, 3]]])("are busy and keep their votes while they compute: %j", (who) => {
    const status = scripted(silentFrom(40, 4, who)).play(30, 40);
    expect(statesOf(status).filter((state) => state === "busy")).toHaveLength(who.length);
    expect([status.quorum.online, status.nodes[0].cpuPercent]).toEqual([4, 100]);
    expect(codesOf(status)).toEqual(["info node-unresponsive"]);
  });

  test("are slow provers when that takes longer than a slot, and stuck after two minutes", () => {
    const net = scripted(silentFrom(40, 4, [3]));
    expect(codesOf(net.play(30, 42))).toEqual(["warning slow-prover"]);
    expect(codesOf(net.play(43, 71))).toEqual(["warning node-stuck"]);
  });

  test("are frozen when they use no CPU", () => {
    const status = scripted(silentFrom(40, 0, [2, 3])).play(30, 42);
    expect(codesOf(status)).toEqual(["warning node-unresponsive", "warning no-supermajority"]);
    expect(status.findings[0].cause).toContain("using no CPU");
  });
});
