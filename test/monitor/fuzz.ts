import fc from "fast-check";
import { expect, test } from "vitest";
import { BlockTree } from "../../monitor/block-tree.ts";
import { findAgreement } from "../../monitor/checkpoint/agreement.ts";
import { diagnose } from "../../monitor/findings/diagnose.ts";
import { MalformedAnswer, parseCheckpoint, parseForkChoice, parseSlotPair } from "../../monitor/poll/parse-json.ts";
import { Metrics } from "../../monitor/poll/parse-metrics.ts";
import { parseStatePrefix } from "../../monitor/poll/parse-state.ts";
import { readBlockRoot, readState } from "../../monitor/poll/ssz-roots.ts";
import { takeSnapshot } from "../../monitor/snapshot.ts";
import { Recorder } from "../../monitor/timeline/recorder.ts";
import { finalizedPair, forkChoice, gauges, networkOf, rootAt } from "./fake-node.ts";

const isSlot = (value) => Number.isSafeInteger(value) && value >= 0;

/** The bytes with some overwritten, and perhaps cut short. */
const damaged = (bytes) =>
  fc
    .tuple(
      fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 4 }),
      fc.option(fc.nat(bytes.length), { freq: 2 }),
    )
    .map(([edits, length]) => {
      const copy = Buffer.from(bytes);
      for (const [at, value] of edits) copy[at] = value;
      return copy.subarray(0, length ?? copy.length);
    });

function parsedOrRefused(parse, body) {
  try {
    return parse(body);
  } catch (error) {
    expect(error).toBeInstanceOf(MalformedAnswer);
    expect(error.message).toMatch(/^[ -~…]{1,120}$/);
  }
}

/** Properties of everything that reads a node's answer. */
export function fuzzAnswers(numRuns) {
  const check = (...args) => fc.assert(fc.property(...args), { seed: 5, numRuns });
  const usual = forkChoice({ head: 9 });
  const { state, block, root } = finalizedPair({ genesisTime: 1_800_000_000, slot: 9 });

  test("JSON is refused, or gives whole slots and lower-case roots", () => {
    const oneFieldOff = fc
      .tuple(fc.constantFrom(...Object.keys(usual)), fc.jsonValue())
      .map(([key, value]) => ({ ...usual, [key]: value }));
    const documents = fc.oneof(fc.jsonValue(), oneFieldOff).map((value) => Buffer.from(JSON.stringify(value)));
    check(fc.oneof(documents, damaged(Buffer.from(JSON.stringify(usual)))), (body) => {
      const chain = parsedOrRefused(parseForkChoice, body);
      const checkpoint = parsedOrRefused(parseCheckpoint, body);
      for (const point of [checkpoint, chain?.head, chain?.justified, chain?.finalized, ...(chain?.blocks ?? [])]) {
        if (point) expect(isSlot(point.slot) && /^0x[0-9a-f]{64}$/.test(point.root)).toBe(true);
      }
      expect(isSlot(parsedOrRefused(parseSlotPair, body)?.finalized.slot ?? 0)).toBe(true);
    });
  });

  test("a damaged line of metrics never hides a sound one", () => {
    const lines = damaged(Buffer.from(`${gauges({ head_slot: 9, finalized_slot: 6 })}lean_connected_peers{a="b"} 1`));
    check(lines, fc.string({ unit: "binary" }), (bytes, noise) => {
      const metrics = new Metrics(`${bytes}\n${noise}\nlean_is_aggregator 1`);
      expect(metrics.value("lean_is_aggregator")).toBe(1);
      expect(isSlot(metrics.chain()?.finalized.slot ?? 0)).toBe(true);
    });
  });

  test("only the true state and block have the true root", () => {
    check(damaged(state), damaged(block.subarray(0, block.readUInt32LE(4))), (badState, badBlock) => {
      expect(isSlot(parsedOrRefused(parseStatePrefix, badState)?.slot ?? 0)).toBe(true);
      expect(readState(badState)?.blockRoot === root).toBe(badState.equals(state));
      const isIntact = badBlock.subarray(8).equals(block.subarray(8, block.readUInt32LE(4)));
      if (!isIntact) expect(readBlockRoot(badBlock)).not.toBe(root);
    });
  });

  test("any well-formed trees, with loops and lies, give findings that read as sentences", () => {
    const anyRoot = fc.nat(6).map((id) => rootAt(id));
    const point = fc.record({ slot: fc.nat(34), root: anyRoot });
    const blocks = fc.array(fc.record({ slot: fc.nat(30), root: anyRoot, parent: anyRoot }), { maxLength: 8 });
    const chain = fc.option(fc.record({ head: point, justified: point, finalized: point, blocks }), { nil: undefined });
    const network = networkOf(Array(4).fill({ url: "http://127.0.0.1:1" }), { genesisTime: 0, secondsPerSlot: 1 });
    check(fc.array(fc.tuple(chain, chain, chain, chain), { maxLength: 3 }), (rounds) => {
      const [tree, recorder, at] = [new BlockTree(), new Recorder(), 30_500];
      for (const chains of rounds) {
        const readings = new Map(
          chains.map((view, index) => [`sim_${index}`, { askedAt: at, answeredAt: at, chain: view }]),
        );
        const snapshot = takeSnapshot(network, readings, tree, at);
        recorder.observe(snapshot);
        for (const { message } of diagnose(snapshot, 0))
          expect(message).not.toMatch(/undefined|NaN|Infinity|null| {2}|: $/);
        expect(findAgreement(snapshot.nodes)?.nodes.length ?? 3).toBeGreaterThan(2);
      }
    });
  });
}
