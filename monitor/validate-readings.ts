import { groupBy } from "../base/collections.ts";
import { type ChainView, shortRoot, slotAt, ZERO_ROOT } from "./chain.ts";
import type { History, NodeHistory } from "./history/history.ts";
import { cpuPercentOf } from "./history/history.ts";
import { isLoopback } from "./poll/http.ts";
import type { Reading } from "./poll/probe.ts";
import type { ProcessReport, ProcessReports } from "./process-report.ts";
import type { NodeState } from "./status.ts";
import type { WatchedNetwork, WatchedNode } from "./watched.ts";

/** A node with its answer, checked against the network. */
export interface Observed {
  readonly node: WatchedNode;
  readonly state: NodeState;
  readonly reading?: Reading;
  /** Set only when the answer passed every check, so that the node counts as online. */
  readonly chain?: ChainView;
  /** What shows that the node has another genesis or a wrong clock. */
  readonly evidence?: string;
  /** What its machine says about it. */
  readonly report: ProcessReport;
  /** Its samples, up to this round's. */
  readonly past: NodeHistory;
}

/** What is known of the nodes besides this round's answers. */
export interface Knowledge {
  readonly reports: ProcessReports;
  readonly history: History;
}

const START_GRACE_MS = 60_000;
/** A silent node that uses this much of a core is working. A frozen one uses none. */
const BUSY_CPU_PERCENT = 5;
/** No proof takes this long. */
export const MAX_BUSY_MS = 120_000;
const NO_HISTORY: NodeHistory = { run: "", figures: [], usage: [] };

function genesisRootOf(chain: ChainView | undefined): string | undefined {
  const first = chain?.blocks.find((block) => block.slot === 0) ?? chain?.finalized;
  return first?.slot === 0 && first.root && first.root !== ZERO_ROOT ? first.root : undefined;
}

function majorityOf<T>(values: readonly (T | undefined)[]): T | undefined {
  const groups = [...groupBy(values, (value) => value)];
  return groups.find(([, group]) => group.length > values.length / 2)?.[0];
}

export function validateReadings(
  network: WatchedNetwork,
  readings: ReadonlyMap<string, Reading>,
  now: number,
  { reports, history }: Knowledge,
): Observed[] {
  const answers = [...readings.values()].filter((reading) => reading.chain && !reading.failure);
  const genesisTime = network.genesisTime ?? majorityOf(answers.flatMap((reading) => reading.genesisTime ?? []));
  // Clients whose state has changed shape derive another root from the right files. They then agree among themselves.
  const sharedRoot = majorityOf(
    answers.map((reading) => (reading.genesisTime === genesisTime ? genesisRootOf(reading.chain) : undefined)),
  );
  const genesisRoot = sharedRoot ?? network.genesisRoot;

  const otherGenesis = (reading: Reading, chain: ChainView): string | undefined => {
    if (genesisTime !== undefined && (reading.genesisTime ?? genesisTime) !== genesisTime) {
      return `genesis time ${reading.genesisTime}, not ${genesisTime}`;
    }
    if (network.validatorCount > 0 && (chain.validatorCount ?? network.validatorCount) !== network.validatorCount) {
      return `${chain.validatorCount} validators, not ${network.validatorCount}`;
    }
    const root = genesisRootOf(chain);
    if (!root || !genesisRoot || root === genesisRoot || root === network.genesisRoot) return undefined;
    return `genesis block ${shortRoot(root)}, not ${shortRoot(genesisRoot)}`;
  };

  return network.nodes.map((node): Observed => {
    const reading = readings.get(node.name);
    const known = { node, reading, report: reports.get(node.name) ?? {}, past: history.nodes[node.name] ?? NO_HISTORY };
    if (!reading?.chain || reading.failure) return { ...known, state: stateWithoutAnswer(known, now) };
    const mismatch = otherGenesis(reading, reading.chain);
    if (mismatch) return { ...known, state: "wrong-genesis", evidence: mismatch };
    const future = slotInTheFuture(network, reading.chain, reading.answeredAt);
    if (future) return { ...known, state: "clock-skew", evidence: future };
    return { ...known, state: "online", chain: reading.chain };
  });
}

function slotInTheFuture(
  { genesisTime, secondsPerSlot }: WatchedNetwork,
  chain: ChainView,
  at: number,
): string | undefined {
  if (genesisTime === undefined) return undefined;
  const slot = Math.max(0, slotAt({ genesisTime, secondsPerSlot }, at));
  const points = [chain.head, chain.justified, chain.finalized];
  const claimed = [...points, ...chain.blocks].reduce((max, point) => Math.max(max, point?.slot ?? 0), 0);
  return claimed > slot + 1 ? `slot ${claimed} during slot ${slot}` : undefined;
}

function stateWithoutAnswer({ node, reading, report, past }: Omit<Observed, "state">, now: number): NodeState {
  if (node.lifecycle === "not-started" || node.lifecycle === "paused") return node.lifecycle;
  if (node.lifecycle !== "running") return "down";
  const kind = reading?.failure?.kind;
  if (kind === "malformed" || kind === "oversized") return "bad-answer";
  if (kind === "timeout") {
    const isWorking = (cpuPercentOf(past) ?? 0) >= BUSY_CPU_PERCENT && now - (past.silence?.since ?? now) < MAX_BUSY_MS;
    return report.usage && isWorking ? "busy" : "unresponsive";
  }
  const startedAt = report.startedAt ?? node.startedAt;
  if (startedAt !== undefined && now - startedAt < START_GRACE_MS) return "starting";
  // Where the machine tells nothing about the process, a closed port is the only sign of an exit.
  const isKnownAlive = report.usage || (node.startedAt !== undefined && isLoopback(node.apiUrl));
  return kind === "refused" && !isKnownAlive ? "down" : "unresponsive";
}
