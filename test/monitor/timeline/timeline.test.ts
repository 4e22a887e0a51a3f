import { appendFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BlockTree } from "../../../monitor/block-tree.ts";
import { parseForkChoice } from "../../../monitor/poll/parse-json.ts";
import { takeSnapshot } from "../../../monitor/snapshot.ts";
import { TimelineSaver } from "../../../monitor/timeline/saver.ts";
import { readTimeline, TimelineWriter } from "../../../monitor/timeline/store.ts";
import { summarize } from "../../../monitor/timeline/summary.ts";
import { tempDir } from "../../support/folders.ts";
import { forkChoice, networkOf, rootAt } from "../fake-node.ts";

/** Plays rounds on a clock of its own: one-second slots from time 0, and clients `even` and `odd`. */
function player(dir, { genesisTime = 0, warn = expect.unreachable } = {}) {
  const client = (index) => (index % 2 ? "odd" : "even");
  const network = networkOf(Array(4).fill({ url: "http://127.0.0.1:1" }), { genesisTime, secondsPerSlot: 1, client });
  const [tree, saver] = [new BlockTree(), new TimelineSaver(dir, warn)];
  /** `shapes` are the nodes' chains in order; the last stands for the rest, and `null` is no answer. */
  function round(ms, ...shapes) {
    const at = genesisTime * 1000 + ms;
    const readings = network.nodes.flatMap(({ name }, index) => {
      const shape = shapes[Math.min(index, shapes.length - 1)];
      const chain = shape && (shape.blocks ? shape : parseForkChoice(Buffer.from(JSON.stringify(forkChoice(shape)))));
      return chain ? [[name, { askedAt: at, answeredAt: at, chain }]] : [];
    });
    saver.observe(takeSnapshot(network, new Map(readings), tree, at));
  }
  const steady = (from, to) => {
    for (let slot = from; slot <= to; slot++) round(slot * 1000 + 100, { head: slot });
  };
  return { network, round, steady, saver, slot: (wanted) => saver.records().find(({ slot }) => slot === wanted) };
}

describe("a slot's record", () => {
  test("has its proposer, each node's first sighting, the resolution and the checkpoints", () => {
    const { round, steady, slot } = player();
    steady(0, 4);
    round(4900, { head: 4 });
    round(5200, { head: 4 }, { head: 5 });
    round(5700, { head: 5 });
    expect(slot(5)).toEqual({
      slot: 5,
      parentSlot: 4,
      proposer: { validator: 1, node: "odd_1" },
      block: "proposed",
      root: rootAt(5),
      seen: { even_0: 700, odd_1: 200, even_2: 200, odd_3: 200 },
      resolutionMs: 500,
      absent: [],
      reorgs: [],
      head: 5,
      justified: 3,
      finalized: 2,
    });
  });

  test("that passed without a round has those absent who were before and after it", () => {
    const { round, steady, slot } = player();
    steady(0, 3);
    round(4100, { head: 4 }, null, null, { head: 4 });
    round(6100, { head: 6 }, { head: 6 }, null);
    expect(slot(5)).toMatchObject({ block: "proposed", absent: ["even_2"], head: null });
  });

  test("does not take the catching up of a stopped or late node for a delay", () => {
    const { network, round, steady, saver, slot } = player();
    steady(0, 0);
    const [, , stopped, late] = network.nodes;
    Object.assign(stopped, { lifecycle: "not-started", isStopped: true });
    late.lifecycle = "not-started";
    for (const head of [1, 2, 3]) round(head * 1000 + 100, { head }, { head }, null);
    for (const node of [stopped, late]) Object.assign(node, { lifecycle: "running", startedAt: 3500 });
    steady(4, 4);
    expect(slot(2)).toMatchObject({ absent: ["even_2"], seen: { even_2: 2100, odd_3: null } });
    const clients = summarize({ nodes: network.nodes, slots: saver.records() });
    expect(clients.map(({ worstDelayMs }) => worstDelayMs)).toEqual([100, 100]);
  });

  test("is missed once its slot is over, until a late block corrects that on disk too", () => {
    const dir = tempDir();
    const { round, steady } = player(dir);
    steady(0, 4);
    round(5500, { head: 4 });
    round(6100, { head: 4 });
    expect(readTimeline(dir).slots.at(-1)).toMatchObject({ slot: 5, block: "missed" });
    round(6400, { head: 6 });
    steady(7, 7);
    expect(readTimeline(dir).slots[4]).toMatchObject({ slot: 5, block: "proposed", seen: { even_0: 1400 } });
  });

  test("shows a reorg with its depth, and the blocks that it orphaned", () => {
    const { round, steady, slot } = player();
    const settled = { justified: 2, finalized: 1 };
    steady(0, 4);
    round(6100, { head: 6, ...settled, forkAt: 5 }, { head: 4 });
    round(7100, { head: 7, ...settled, skip: [5, 6] });
    expect(slot(7).reorgs).toEqual([{ node: "even_0", depth: 2 }]);
    expect([5, 6, 7].map((index) => slot(index).block)).toEqual(["orphaned", "orphaned", "proposed"]);
  });

  test("is unknown while no node answers, and untimed for blocks from before the watch", () => {
    const { round, slot } = player();
    round(9100, { head: 9 });
    round(10_100, null);
    round(11_100, null);
    expect(slot(8)).toMatchObject({ block: "proposed", seen: { even_0: null } });
    expect([slot(5), slot(10).block, slot(10).finalized]).toEqual([undefined, "unknown", null]);
  });

  test("works from metrics alone", () => {
    const { round, slot } = player();
    const at = (head) => ({ head: { slot: head, root: null }, finalized: { slot: 0, root: null }, blocks: [] });
    for (const [index, head] of [0, 1, 1, 3, 4].entries()) round(index * 1000 + 300, at(head));
    expect([1, 2, 3].map((index) => slot(index).block)).toEqual(["proposed", "missed", "proposed"]);
    expect(slot(3).seen.odd_1).toBe(300);
  });
});

test("the summary counts by client, and leaves a node's time away out of its delays", () => {
  const dir = tempDir();
  const { round, steady } = player(dir);
  steady(0, 3);
  round(4300, { head: 4 }, null, { head: 4 });
  round(5300, { head: 4 }, null, { head: 4 });
  round(6300, { head: 6, skip: [5] }, null, { head: 6, skip: [5] });
  round(7100, { head: 7, skip: [5], justified: 4, finalized: 4 });
  const timeline = readTimeline(dir);
  expect(timeline.slots[3]).toMatchObject({ absent: ["odd_1"], seen: { odd_1: 3100 } });
  expect(summarize(timeline)).toEqual([
    {
      client: "even",
      proposals: 3,
      missed: 0,
      orphaned: 0,
      medianDelayMs: 100,
      worstDelayMs: 300,
      reorgs: 0,
      isPolled: true,
      medianImportMs: null,
    },
    {
      client: "odd",
      proposals: 3,
      missed: 1,
      orphaned: 0,
      medianDelayMs: 100,
      worstDelayMs: 300,
      reorgs: 0,
      isPolled: true,
      medianImportMs: null,
    },
  ]);
});

describe("on disk", () => {
  const slotsIn = (dir) => readTimeline(dir).slots.map(({ slot }) => slot);
  const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

  test("a line cut short by a crash is skipped, and the next recorder goes on without losing times", () => {
    const dir = tempDir();
    player(dir).steady(0, 6);
    appendFileSync(join(dir, "timeline.jsonl"), '{"slot":6,"propo');
    expect(slotsIn(dir)).toEqual(range(1, 5));
    player(dir).steady(7, 9);
    expect(slotsIn(dir)).toEqual(range(1, 8));
    expect(readTimeline(dir).slots[4].seen.even_0).toBe(100);
  });

  test("its size is bounded, and the newest slots stay", () => {
    const dir = tempDir();
    const { steady, saver } = player();
    steady(0, 200);
    const header = { genesisRoot: null, genesisTime: 0, secondsPerSlot: 1, nodes: [] };
    const [writer] = TimelineWriter.open(dir, header, 4000);
    for (const record of saver.records()) writer.append(header, [record]);
    expect(readdirSync(dir).map((name) => statSync(join(dir, name)).size <= 4000)).toEqual([true, true]);
    expect(slotsIn(dir).slice(-10)).toEqual(range(191, 200));
  });

  test("a new genesis starts a new one", () => {
    const dir = tempDir();
    player(dir).steady(0, 9);
    player(dir, { genesisTime: 500 }).steady(0, 3);
    expect([readTimeline(dir).genesisTime, slotsIn(dir)]).toEqual([500, [1, 2]]);
  });

  test("of two servers one writes, and the other takes over without a gap", () => {
    const dir = tempDir();
    const both = [player(dir), player(dir)];
    for (const slot of range(0, 10)) for (const { steady } of both) steady(slot, slot);
    expect(readFileSync(join(dir, "timeline.jsonl"), "utf8").match(/"slot":5,/g)).toHaveLength(1);
    both[1].steady(11, 20);
    expect(slotsIn(dir)).toEqual(range(1, 19));
  });

  test("a newer format is refused and left as it is", () => {
    const content = '{"format":2}\n';
    const dir = tempDir({ "timeline.jsonl": content });
    const warnings = [];
    player(dir, { warn: (message) => warnings.push(message) }).steady(0, 9);
    expect(() => readTimeline(dir)).toThrow("has format 2");
    expect(warnings[0]).toContain("Upgrade spin-node");
    expect(readFileSync(join(dir, "timeline.jsonl"), "utf8")).toBe(content);
  });
});
