import { describe, expect, test } from "vitest";
import { Block, MAX_ATTESTATIONS } from "../../sim/consensus/rules.ts";
import { MAX_DATAGRAM } from "../../sim/p2p/messages.ts";
import { range, TestNetwork, testGenesis } from "./network.ts";
import { expectToSurviveFaults } from "./random-faults.ts";

// The clock starts one slot before genesis, so this ends just before slot 10 does.
const healthy = (options) => new TestNetwork(options).run(11.9);
const attestationsInHead = (network) => Block.deserialize(network.chain(0).head.bytes).body.attestations.length;

describe("a healthy network", () => {
  test.each([1, 2, 4, 12])("of %i keeps justified two slots and finalized three behind the head", (size) => {
    const network = healthy({ size });
    for (const index of range(size)) expect(network.slotsOf(index)).toEqual({ head: 10, justified: 8, finalized: 7 });
    expect(network.heads).toBe(1);
    expect(network.peersOf(0)).toBe(size - 1);
  });

  test("finalizes slot 1 in slot 4", () => {
    const network = new TestNetwork().run(4.9);
    expect(network.slotsOf(1).finalized).toBe(0);
    expect(network.run(1).slotsOf(1).finalized).toBe(1);
  });

  test("keeps only the blocks and votes since finality", () => {
    const chain = new TestNetwork().run(100.9).chain(0);
    expect(chain.tree.all().map(({ slot }) => slot)).toEqual([96, 97, 98, 99]);
    expect(chain.known.all().length).toBeLessThan(4);
  });

  test("merges the aggregates of several subnets", () => {
    const network = healthy({ committeeCount: 2, aggregators: [0, 1] });
    expect(network.slotsOf(3).finalized).toBe(7);
    expect(attestationsInHead(network)).toBe(1);
  });
});

describe("finality", () => {
  test("goes on with 3 of 4", () => {
    expect(healthy().pause(3).slotsUntilFinality()).toBeLessThan(10);
  });

  test.each([
    [8, 12],
    [50, 30],
    [100, 40],
    [300, 70],
  ])("stalls with 2 of 4 for %i slots while blocks go on, and returns within %i", (slots, limit) => {
    const network = healthy().pause(1, 2).run(3);
    const { justified, finalized } = network.slotsOf(0);
    expect(network.run(slots).slotsOf(0)).toMatchObject({ justified, finalized });
    expect(network.slotsOf(0).head).toBeGreaterThanOrEqual(network.node(0).slot - 2);
    expect(network.peersOf(0)).toBe(1);
    expect(network.resume(1, 2).slotsUntilFinality()).toBeLessThanOrEqual(limit);
    expect(network).toMatchObject({ heads: 1, isSafe: true });
    expect(network.largestDatagram).toBeLessThanOrEqual(MAX_DATAGRAM);
  });

  test("fills blocks with its backlog during a stall, but not the memory", () => {
    const network = healthy().pause(1, 2);
    const sizes = [4, 30, 300].map((slots) => attestationsInHead(network.run(slots)));
    expect(sizes[0]).toBeLessThan(sizes[1]);
    expect(sizes[1]).toBeLessThan(sizes[2]);
    expect(sizes[2]).toBe(MAX_ATTESTATIONS);
    const { tree, known } = network.chain(0);
    expect(tree.all().length).toBeGreaterThan(150);
    expect(tree.all().filter(({ state }) => state).length).toBeLessThan(40);
    expect(known.all().length).toBeLessThan(50);
  });

  test("never comes without an aggregator, and does once a node takes the role", () => {
    const network = healthy({ aggregators: [] });
    expect(network.slotsOf(0)).toEqual({ head: 10, justified: 0, finalized: 0 });
    expect(attestationsInHead(network)).toBe(0);
    network.node(2).isAggregator = true;
    expect(network.slotsUntilFinality()).toBeLessThan(15);
  });

  test("stalls while the aggregator is paused, though 3 of 4 run", () => {
    const network = healthy().pause(0).run(3);
    const { finalized } = network.slotsOf(1);
    expect(network.run(20).slotsOf(1).finalized).toBe(finalized);
    expect(network.resume(0).slotsUntilFinality()).toBeLessThan(20);
  });

  test("needs the votes of an uncovered subnet only when the others are under two thirds", () => {
    expect(healthy({ committeeCount: 2 }).slotsOf(0).justified).toBe(0);
    expect(healthy({ committeeCount: 2, extraSubnets: [1] }).slotsOf(0).finalized).toBe(7);
    expect(healthy({ size: 6, committeeCount: 3, aggregators: [0, 1] }).slotsOf(0).finalized).toBe(7);
  });
});

describe("a partition", () => {
  test.each([[[0]], [[0, 2]]])(
    "into halves forks and stalls, then heals with a reorg (aggregators %j)",
    (aggregators) => {
      const network = healthy({ aggregators }).partition(0, 1).run(30);
      expect(network.heads).toBe(2);
      expect(network.peersOf(0)).toBe(1);
      expect(network.slotsOf(0).finalized).toBeLessThan(10);
      const depths = [];
      for (const { chain } of network.running) chain.on("reorg", (depth) => depths.push(depth));
      expect(network.partition().slotsUntilFinality()).toBeLessThan(25);
      expect(network).toMatchObject({ heads: 1, isSafe: true });
      expect(Math.max(...depths)).toBeGreaterThanOrEqual(14);
    },
  );

  test("of one node leaves the others finalizing, and it rejoins", () => {
    const network = healthy().partition(3).run(120);
    expect(network.peersOf(3)).toBe(0);
    expect(network.slotsOf(0).finalized).toBeGreaterThan(120);
    expect(network.slotsOf(3).finalized).toBeLessThan(10);
    const depths = [];
    network.chain(3).on("reorg", (depth) => depths.push(depth));
    expect(network.partition().slotsUntilFinality()).toBeLessThan(10);
    expect(network).toMatchObject({ heads: 1, isSafe: true });
    expect(depths[0]).toBeGreaterThanOrEqual(30);
  });
});

describe("joining", () => {
  test("a node that starts late fetches the whole chain, and counts no reorg", () => {
    const network = healthy().pause(3).run(300);
    const depths = [];
    network.start(3).chain.on("reorg", (depth) => depths.push(depth));
    expect(network.run(2).slotsOf(3)).toEqual(network.slotsOf(0));
    expect(depths).toEqual([]);
  });

  test("a node starts from a checkpoint, and then counts for the supermajority", () => {
    const network = healthy().pause(3).run(50);
    const { state, bytes } = network.chain(0).finalized;
    network.run(5).start(3, { anchor: { state, block: bytes } });
    expect(network.run(2).pause(2).slotsUntilFinality()).toBeLessThan(12);
    expect(network.isSafe).toBe(true);
  });

  test("a node says so when every peer has dropped the blocks that it needs", () => {
    const network = healthy().pause(3).run(20);
    const { state, bytes } = network.chain(0).finalized;
    for (const index of range(3)) network.start(index, { anchor: { state, block: bytes } });
    expect(network.resume(3).run(30).node(3).sync.cannotCatchUp).toBe(true);
    expect(network.node(0).sync.cannotCatchUp).toBe(false);
  });

  test("nodes that are not in nodes.yaml follow the chain, find each other, and are forgotten when gone", () => {
    const network = healthy();
    network.start(4);
    network.start(5);
    expect(network.run(4).slotsOf(4)).toEqual(network.slotsOf(0));
    expect(range(6).map(network.peersOf)).toEqual([5, 5, 5, 5, 5, 5]);
    expect(network.pause(4, 5).run(40).node(0).peers.all()).toHaveLength(3);
  });

  test("a node of another genesis is ignored", () => {
    const network = new TestNetwork();
    network.start(3, { genesis: testGenesis(4, 2000) });
    network.run(20);
    expect([0, 3].map(network.peersOf)).toEqual([2, 0]);
    expect(network.slotsOf(0).finalized).toBeGreaterThan(10);
    expect(network.slotsOf(3).finalized).toBe(0);
  });
});

test.each(range(6))("random faults on a lossy network are safe, and pass (seed %i)", expectToSurviveFaults);
