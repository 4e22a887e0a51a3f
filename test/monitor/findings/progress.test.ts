import { describe, expect, test } from "vitest";
import { codesOf, fakeNetwork } from "../fake-network.ts";
import { scripted, stalled } from "../scripted.ts";

const turnsOf = (index, from, to, count = 4) =>
  Array.from({ length: to - from + 1 }, (_, step) => from + step).filter((slot) => slot % count === index);

/** A chain that lacks these slots' blocks, with its checkpoints on blocks that it has. */
function without(skip, slot) {
  const filled = (wanted) => (skip.includes(wanted) ? filled(wanted - 1) : wanted);
  return { skip, head: filled(slot), justified: filled(slot - 2), finalized: filled(slot - 3) };
}

test("a healthy network never has a finding", () => {
  const net = scripted((slot) => ({
    figures: {
      aggregates: slot,
      validVotes: 4 * slot,
      invalidVotes: slot >> 2,
      ownBlocks: slot >> 2,
      aggregatesInBlocks: slot >> 2,
      meshPeers: 3,
      voters: 4,
    },
  }));
  for (let slot = 1; slot < 100; slot++) expect([slot, net.at(slot).findings]).toEqual([slot, []]);
});

describe("a stuck node", () => {
  test("is one finding, and the stall offers its restart", () => {
    const stuck = { chain: { head: 14, justified: 11, finalized: 10 }, figures: { clockSlot: 14, aggregates: 9 } };
    const status = scripted((slot, index) => (index === 0 && slot > 14 ? stuck : { chain: stalled(slot) })).play(1, 40);
    expect(codesOf(status)).toEqual(["error node-stuck", "error finality-stalled"]);
    expect(status.findings[1].fix).toContain("`spin-node restart --node sim_0`");
  });

  test("without a clock gauge is told by its head", () => {
    const stuck = { chain: { head: 14 }, figures: { clockSlot: undefined } };
    const story = (slot, index) => (index === 3 && slot > 14 ? stuck : { chain: without(turnsOf(3, 15, 99), slot) });
    expect(codesOf(scripted(story).play(1, 40))).toEqual(["warning node-stuck"]);
  });

  test("on a host whose clock is unknown is told from a late clock by standing still", () => {
    const far = (clockSlot) => ({
      chain: { head: clockSlot },
      figures: { clockSlot },
      report: { clockOffsetMs: undefined },
    });
    const codesWith = (clockAt) =>
      codesOf(scripted((slot, index) => (index === 3 ? far(clockAt(slot)) : {})).play(30, 40));
    expect(codesWith(() => 20)).toEqual(["warning node-stuck"]);
    expect(codesWith((slot) => slot - 10)).toEqual(["warning clock-skew", "warning node-behind"]);
  });
});

describe("a node whose blocks the chain lacks", () => {
  test("is named from its third missed turn until its next block, with its odd build", () => {
    const skip = turnsOf(3, 20, 36);
    const net = scripted((slot, index) => ({
      chain: without(skip, slot),
      report: { runs: index === 3 ? "old:4" : "new:5" },
    }));
    expect(codesOf(net.play(1, 30))).toEqual([]);
    const { findings } = net.play(31, 33);
    expect(findings).toMatchObject([{ code: "blocks-ignored", severity: "warning", nodes: ["sim_3"] }]);
    expect(findings[0].cause).toMatch(/last 3 turns, the latest in slot 31.*sim_3 runs old:4/);
    expect(codesOf(net.play(34, 39))).toEqual([]);
  });

  test("is named by a single status, from the finalized state", async () => {
    const net = await fakeNetwork({ count: 8, slot: 60 });
    net.follow(without(turnsOf(6, 20, 60, 8), 60));
    expect((await net.status()).findings).toMatchObject([{ code: "blocks-ignored", nodes: ["sim_6"] }]);
  });
});

describe("a node's own finality", () => {
  test("that stays put is named", () => {
    const status = scripted((_, index) => ({ chain: index === 2 && { finalized: 2 } })).at(35);
    expect(status.findings).toMatchObject([{ code: "node-finality-behind", severity: "warning", nodes: ["sim_2"] }]);
  });

  test("is not when it only lacks the block that moved finality", () => {
    const story = (slot, index) => ({ chain: index === 2 && { head: slot - 1, finalized: 2 } });
    expect(codesOf(scripted(story).at(35))).toEqual([]);
  });
});

describe("a partition", () => {
  const split = (slot, index) => ({ peers: 1, chain: { ...stalled(slot), ...(index >= 2 && { forkAt: 13 }) } });

  test("that spin-node made comes first", () => {
    const status = scripted(split, {
      partition: [
        ["sim_0", "sim_1"],
        ["sim_2", "sim_3"],
      ],
    }).play(1, 40);
    expect(codesOf(status)).toEqual(["error partitioned", "error fork", "error finality-stalled"]);
    expect(status.findings[2].fix).toBe("Run `spin-node heal` to end the partition.");
  });

  test("that it did not make is told from a fork by the peers", () => {
    expect(scripted(split).at(40).findings[0]).toMatchObject({
      code: "partitioned",
      fix: expect.stringContaining("firewalls"),
    });
    expect(scripted((...args) => ({ ...split(...args), peers: 3 })).at(40).findings[0].code).toBe("fork");
  });
});

test.each([
  ["no-peers", "sim_1", () => ({ meshPeers: 0 }), "0 in the gossip mesh"],
  ["aggregator-idle", "sim_0", (slot) => ({ aggregates: Math.min(slot, 10) }), "built 0 aggregates"],
  ["votes-rejected", "sim_0", (slot) => ({ validVotes: slot, invalidVotes: 3 * slot }), "lately 24 of 32"],
  [
    "blocks-empty",
    "sim_1",
    (slot) => ({ ownBlocks: slot >> 2, aggregatesInBlocks: 5 }),
    "blocks of sim_1 hold 0 votes",
  ],
])("what operators check by hand: %s", (code, name, figures, words) => {
  const story = (isStalled) => (slot, index) => ({
    chain: isStalled && stalled(slot),
    figures: `sim_${index}` === name && figures(slot),
  });
  const expected = { code, nodes: [name], cause: expect.stringContaining(words) };
  expect(scripted(story(false)).play(1, 40).findings).toMatchObject([{ ...expected, severity: "warning" }]);
  expect(scripted(story(true)).play(1, 40).findings).toMatchObject([expected, { causedBy: [code] }]);
});

test("a counter that grew only long ago is no finding", () => {
  const story = (slot) => ({ figures: { validVotes: slot, invalidVotes: 100 * Math.min(slot, 10) } });
  expect(codesOf(scripted(story).play(1, 40))).toEqual([]);
});

test("a stall says how few votes reach the aggregates", () => {
  const { findings } = scripted((slot) => ({ chain: stalled(slot), figures: { voters: 2 } })).at(40);
  expect(findings).toMatchObject([
    { code: "votes-missing", cause: expect.stringContaining("only 2 of 4") },
    { causedBy: ["votes-missing"] },
  ]);
});
