import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BitArray } from "@chainsafe/ssz";
import { describe, expect, test } from "vitest";
import { leanTypes } from "../../genesis/chain/ssz-types.ts";
import { ForkChoice } from "../../sim/consensus/fork-choice.ts";
import { Block, bitsOf, hex, isJustifiable } from "../../sim/consensus/rules.ts";
import { stateAfter, transition } from "../../sim/consensus/transition.ts";
import { lacksVectors, VECTORS } from "../support/folders.ts";
import { range, testGenesis } from "./network.ts";

const { types, anchor } = testGenesis(4);

/** A chain of blocks by slot. A vote is [source slot, target slot, voters]. */
function chainOf(votesBySlot) {
  const chain = new ForkChoice(types, anchor);
  const bySlot = { 0: chain.head };
  const blockOn = (parent, slot, votes) => {
    const attestations = votes.map(([source, target, voters]) => ({
      aggregationBits: bitsOf(voters),
      data: { slot: slot - 1, head: bySlot[target], target: bySlot[target], source: bySlot[source] },
    }));
    const block = { ...Block.defaultValue(), slot, proposerIndex: slot % 4, parentRoot: parent.root };
    block.body = { attestations };
    return { ...block, stateRoot: stateAfter(types, parent.state, block).hashTreeRoot() };
  };
  let tip = chain.head;
  for (const [slot, votes] of Object.entries(votesBySlot)) {
    tip = chain.importBlock(blockOn(tip, Number(slot), votes));
    bySlot[slot] = tip;
  }
  return { chain, tip, blockOn, slots: [tip.justified.slot, tip.finalized.slot] };
}

const THREE = [0, 1, 2];

test("justifiable distances are 0 to 5, squares and k(k+1)", () => {
  const distances = range(50).filter((distance) => isJustifiable(7 + distance, 7));
  expect(distances).toEqual([0, 1, 2, 3, 4, 5, 6, 9, 12, 16, 20, 25, 30, 36, 42, 49]);
});

// biome-ignore format: a table
test.each([
  ["two of four justify nothing", { 1: [], 2: [[0, 1, [0, 1]]] }, [0, 0]],
  ["a voter counts once", { 1: [], 2: [[0, 1, [0, 1]]], 3: [[0, 1, [1]]] }, [0, 0]],
  ["tallies last across blocks", { 1: [], 2: [[0, 1, [0, 1]]], 3: [[0, 1, [3]]] }, [1, 0]],
  ["adjacent justifications finalize", { 1: [], 2: [[0, 1, THREE]], 3: [[1, 2, THREE]] }, [2, 1]],
  ["a justifiable slot in between prevents it", { 1: [], 3: [[0, 1, THREE]], 4: [[1, 3, THREE]] }, [3, 0]],
  ["an unjustifiable gap does not", { 6: [], 9: [[0, 6, THREE]], 10: [[6, 9, THREE]] }, [9, 6]],
  ["an unjustifiable target is skipped", { 7: [], 8: [[0, 7, THREE]] }, [0, 0]],
  ["an unjustified source is skipped", { 1: [], 2: [], 3: [[1, 2, THREE]] }, [0, 0]],
])("%s", (_, blocks, slots) => {
  expect(chainOf(blocks).slots).toEqual(slots);
});

test("the root of the shared tree is that of the state's bytes", () => {
  const { state } = chainOf({ 1: [], 2: [[0, 1, THREE]], 5: [[1, 2, [3]]], 40: [[1, 5, [0, 2]]] }).tip;
  const value = types.State.deserialize(state.serialize());
  expect(value.justificationsRoots).toHaveLength(2);
  expect(hex(types.State.hashTreeRoot(value))).toBe(hex(state.hashTreeRoot()));
});

test("a bad block is refused, and changes nothing", () => {
  const { chain, tip, blockOn } = chainOf({ 1: [] });
  const good = blockOn(tip, 2, [[0, 1, THREE]]);
  const [vote] = good.body.attestations;
  const carrying = (attestations) => ({ body: { attestations } });
  for (const [change, fault] of [
    [{ slot: 1, proposerIndex: 1 }, "not after its parent"],
    [{ slot: 2 ** 18 + 2 }, "holds only"],
    [{ proposerIndex: 3 }, "wrong proposer"],
    [{ stateRoot: tip.root }, "wrong state root"],
    [carrying([vote, vote]), "repeats"],
    [carrying(Array(17).fill(vote)), "more than 16"],
    [carrying([{ ...vote, aggregationBits: bitsOf([4]) }]), "unknown validator"],
  ]) {
    expect(() => chain.importBlock({ ...good, ...change })).toThrow(fault);
  }
  expect(chain.tree.all()).toHaveLength(2);
  expect(chain.importBlock(good).justified.slot).toBe(1);
});

test("the head is the heaviest branch, and the larger root in a tie", () => {
  const { chain, tip, blockOn } = chainOf({});
  const forks = [1, 2].map((slot) => chain.importBlock(blockOn(tip, slot, [])));
  const [smaller, larger] = forks.toSorted((a, b) => Buffer.compare(a.root, b.root));
  chain.updateHead();
  expect(chain.head).toBe(larger);
  chain.addAggregate({ data: { slot: 2, head: smaller, target: tip, source: tip }, voters: [0] });
  chain.updateHead();
  expect(chain.head).toBe(larger);
  chain.acceptNewVotes();
  expect(chain.head).toBe(smaller);
});

describe.skipIf(lacksVectors)("leanSpec's fixtures", () => {
  const dir = join(VECTORS, "state-transition");
  const files = lacksVectors ? [] : readdirSync(dir, { recursive: true }).filter((file) => file.endsWith(".json"));
  const dual = leanTypes("dual", 52);
  const BITS = ["aggregationBits", "justifiedSlots", "justificationsValidators"];
  const FAULTS = {
    test_block_with_invalid_parent_root: "wrong parent root",
    test_block_with_invalid_proposer: "wrong proposer",
    test_block_with_invalid_state_root: "wrong state root",
    // The fixture leaves out slot processing, which a node never does. Its block has a zero state root.
    test_block_with_wrong_slot: "wrong state root",
  };

  function revive(key, value) {
    if (typeof value === "string" && value.startsWith("0x")) return Uint8Array.from(Buffer.from(value.slice(2), "hex"));
    if (!Array.isArray(value?.data)) return value;
    return BITS.includes(key) ? BitArray.fromBoolArray(value.data) : value.data;
  }

  test("are all there", () => expect(files).toHaveLength(47));

  test.each(files)("%s", (file) => {
    const [fixture] = Object.values(JSON.parse(readFileSync(join(dir, file), "utf8"), revive));
    // Each block's state root is checked on the way.
    const run = () =>
      fixture.blocks.reduce((state, block) => transition(dual, state, block), dual.State.toViewDU(fixture.pre));
    if (fixture.expectException) return expect(run).toThrow(FAULTS[/(\w+)\.json/.exec(file)[1]]);
    const state = run();
    const seen = {
      slot: state.slot,
      latestJustifiedSlot: state.latestJustified.slot,
      latestFinalizedSlot: state.latestFinalized.slot,
    };
    expect(seen).toMatchObject(Object.fromEntries(Object.entries(fixture.post).filter(([key]) => key in seen)));
  });
});
