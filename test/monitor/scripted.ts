import { BlockTree } from "../../monitor/block-tree.ts";
import { diagnose } from "../../monitor/findings/diagnose.ts";
import { remember } from "../../monitor/history/history.ts";
import { parseForkChoice } from "../../monitor/poll/parse-json.ts";
import { nodeStatus, takeSnapshot } from "../../monitor/snapshot.ts";
import { forkChoice, networkOf } from "./fake-node.ts";

export const MIB = 2 ** 20;

/**
 * Diagnoses rounds on a clock of its own: four nodes on this machine, with 4 s slots from time 0.
 * `story(slot, index)` gives what differs from a healthy node: `chain` (a shape for `forkChoice`), `figures`, `peers`,
 * `report`, `hasNoMetrics`, or a `failure` in place of an answer.
 */
export function scripted(story = () => ({}), { count = 4, ...fields } = {}) {
  const servers = Array(count).fill({ url: "http://127.0.0.1:1" });
  const network = { ...networkOf(servers, { genesisTime: 0, secondsPerSlot: 4 }), ...fields };
  const [tree, history] = [new BlockTree(), { nodes: {} }];

  function at(slot) {
    const now = slot * 4000 + 2000;
    const [readings, reports] = [new Map(), new Map()];
    for (const [index, { name, lifecycle }] of network.nodes.entries()) {
      const { chain, figures, peers = count - 1, report, failure, hasNoMetrics } = story(slot, index) ?? {};
      const usage = { at: now, cpuSeconds: 0, memoryBytes: 100 * MIB, ...report?.usage };
      const machine = { host: "here", runs: "client:1", cores: 2, clockOffsetMs: 0, restarts: 0, startedAt: 1 };
      reports.set(name, { ...machine, ...report, usage: report?.failure ? undefined : usage });
      if (lifecycle !== "running") continue;
      const times = { askedAt: now, answeredAt: now };
      const view = parseForkChoice(
        Buffer.from(JSON.stringify(forkChoice({ head: slot, validators: count, ...chain }))),
      );
      const gauges = hasNoMetrics
        ? undefined
        : { ...times, peers, figures: { head: view.head.slot, clockSlot: slot, ...figures } };
      readings.set(name, failure ? { ...times, failure: { kind: failure } } : { ...times, chain: view, gauges });
    }
    remember(history, network, readings, reports, now);
    const snapshot = takeSnapshot(network, readings, tree, now, { reports, history });
    const { head, justified, finalized, quorum } = snapshot;
    if (snapshot.nodes.some((node) => node.chain)) history.chain = { slot, head, justified, finalized };
    const findings = diagnose(snapshot, Number.NEGATIVE_INFINITY);
    return { snapshot, quorum, findings, nodes: snapshot.nodes.map((node) => nodeStatus(node, now)) };
  }

  /** A round in each slot. Gives the last. */
  const play = (from, to) => Array.from({ length: to - from + 1 }, (_, step) => at(from + step)).at(-1);
  return { network, at, play };
}

/** The shape of a chain that has finalized nothing after slot 10. */
export const stalled = (slot) => (slot > 13 ? { justified: 11, finalized: 10 } : {});
