import { groupBy, sum, upperMedian } from "../base/collections.ts";
import type { BlockTree } from "./block-tree.ts";
import { type ChainView, type Checkpoint, slotAt, votesNeeded } from "./chain.ts";
import { cpuPercentOf } from "./history/history.ts";
import type { Reading } from "./poll/probe.ts";
import type { Exit } from "./process-report.ts";
import type { NodeStatus, Status } from "./status.ts";
import { isOnline } from "./status.ts";
import type { Knowledge } from "./validate-readings.ts";
import { type Observed, validateReadings } from "./validate-readings.ts";
import type { WatchedNetwork } from "./watched.ts";

/** One round's answers, checked and put together. */
export interface Snapshot extends Pick<Status, "slot" | "head" | "justified" | "finalized" | "quorum"> {
  readonly network: WatchedNetwork;
  /** Unix milliseconds. */
  readonly at: number;
  readonly isBeforeGenesis: boolean;
  readonly nodes: readonly Observed[];
  readonly tree: BlockTree;
  /** By how many slots finality is behind. 0 where that cannot be told, as when all nodes are starting or busy. */
  readonly lag: number;
  /** The recent slots in which the head's chain has a block, as far back as `oldestSlot`. */
  readonly headChain: { readonly slots: ReadonlySet<number>; readonly oldestSlot: number };
}

const BEHIND_SLOTS = 4;
export const REMEMBERED_SLOTS = 256;
/** While a node lags, blocks are kept back to its finalized one, to tell whether it has left the chain. */
export const MAX_TRACED_LAG = 4096;

export function takeSnapshot(
  network: WatchedNetwork,
  readings: ReadonlyMap<string, Reading>,
  tree: BlockTree,
  at: number,
  knowledge: Knowledge = { reports: new Map(), history: { nodes: {} } },
): Snapshot {
  const previous = knowledge.history.chain;
  const validated = validateReadings(network, readings, at, knowledge);
  const chains = validated.flatMap(({ chain }) => chain ?? []);
  for (const chain of chains) tree.add(chain.blocks);
  const genesis = { slot: 0, root: network.genesisRoot ?? null };
  const finalized = medianCheckpoint(chains, "finalized") ?? previous?.finalized ?? genesis;
  const justified = medianCheckpoint(chains, "justified") ?? previous?.justified ?? finalized;
  const head = medianCheckpoint(chains, "head") ?? previous?.head ?? justified;
  const lowest = Math.min(finalized.slot, ...chains.map((chain) => chain.finalized.slot));
  tree.forgetBefore(Math.max(lowest, finalized.slot - MAX_TRACED_LAG) - REMEMBERED_SLOTS);

  const clockSlot = slotOfTime(network, at);
  const reportedSlots = validated.flatMap(({ chain, reading }) => (chain && reading?.gauges?.figures.clockSlot) ?? []);
  const nodes = validated.map((observed): Observed => {
    const { chain, reading } = observed;
    if (!chain?.head || !reading) return observed;
    // An answer carried over from an earlier round is judged by its own time.
    const expected = Math.min(head.slot, slotOfTime(network, reading.askedAt) ?? head.slot);
    const isBehind = expected - chain.head.slot > BEHIND_SLOTS && blocksAfter(tree, head, chain.head.slot) > 1;
    return isBehind ? { ...observed, state: "behind" } : observed;
  });
  const total = network.validatorCount;
  const slot = Math.max(0, clockSlot ?? Math.max(head.slot, upperMedian(reportedSlots, (slot) => slot) ?? 0));
  // While no node answers, finality may well go on. So the lag is the one that was last seen, or else the silence.
  const silences = nodes.filter(({ state }) => state === "busy").map(silentMs);
  const isAllBusy = chains.length === 0 && silences.length > 0;
  const silentSlots = Math.floor(Math.min(...silences) / 1000 / network.secondsPerSlot);
  const lag = isAllBusy ? Math.max((previous?.slot ?? 0) - finalized.slot, silentSlots) : slot - finalized.slot;
  let headChain: Snapshot["headChain"] | undefined;
  return {
    network,
    at,
    isBeforeGenesis: clockSlot !== undefined && clockSlot < 0,
    slot,
    head,
    justified,
    finalized,
    quorum: { online: validatorsOf(nodes.filter(isOnline)), needed: votesNeeded(total), total },
    nodes,
    tree,
    lag: nodes.every(({ state }) => state === "starting") ? 0 : lag,
    // Read late, since older blocks are added to the tree after the snapshot is taken.
    get headChain() {
      headChain ??= recentChain(tree, head);
      return headChain;
    },
  };
}

function recentChain(tree: BlockTree, head: Checkpoint): Snapshot["headChain"] {
  const slots = new Set<number>();
  for (const { slot } of tree.ancestry(head.root)) {
    slots.add(slot);
    if (slot < head.slot - REMEMBERED_SLOTS) break;
  }
  return { slots, oldestSlot: Math.min(...slots) };
}

/** After a run of empty slots, a node that lacks only the newest block is not behind. */
function blocksAfter(tree: BlockTree, head: Checkpoint, slot: number): number {
  const [newest, parent] = tree.ancestry(head.root);
  return newest && parent && parent.slot <= slot ? 1 : Number.POSITIVE_INFINITY;
}

/** `undefined` where the genesis time is not known. */
export function slotOfTime({ genesisTime, secondsPerSlot }: WatchedNetwork, ms: number): number | undefined {
  return genesisTime === undefined ? undefined : slotAt({ genesisTime, secondsPerSlot }, ms);
}

/** The slot in which the node was last started or resumed. */
export function joinedAtSlot({ network }: Snapshot, { node, report }: Observed): number {
  const at = Math.max(node.startedAt ?? 0, node.resumedAt ?? 0, report.restarts ? (report.startedAt ?? 0) : 0);
  return Math.max(0, slotOfTime(network, at) ?? 0);
}

/** For how long the node has let every request time out. */
export function silentMs({ past: { silence } }: Observed): number {
  return silence ? silence.until - silence.since : 0;
}

export function lastExitOf({ node, report, past }: Observed): Exit | undefined {
  if (node.lifecycle === "killed") return { reason: "killed", lines: [] };
  if (node.exitReason) return report.lastExit ?? { reason: node.exitReason, lines: [] };
  return report.restarts ? past.lastExit : undefined;
}

export function validatorsOf(nodes: readonly Observed[]): number {
  return sum(nodes.map(({ node }) => node.validators.length));
}

/** The highest checkpoint that half of the nodes have reached. */
function medianCheckpoint(
  chains: readonly ChainView[],
  which: "head" | "justified" | "finalized",
): Checkpoint | undefined {
  const points = chains.flatMap((chain) => chain[which] ?? []);
  const slot = upperMedian(points, (point) => point.slot)?.slot;
  if (slot === undefined) return undefined;
  const rooted = points.filter((point) => point.slot === slot && point.root);
  const [commonest] = [...groupBy(rooted, (point) => point.root).values()].sort((a, b) => b.length - a.length);
  return { slot, root: commonest?.[0]?.root ?? null };
}

export function nodeStatus(observed: Observed, now: number): NodeStatus {
  const { node, state, reading, report, past } = observed;
  const isUp = node.lifecycle === "running" || node.lifecycle === "paused";
  const usage = isUp ? report.usage : undefined;
  const shown = reading?.failure ? undefined : reading;
  const chain = shown?.chain;
  return {
    name: node.name,
    client: node.client,
    state,
    isStopped: state === "not-started" && node.isStopped === true,
    head: chain?.head?.slot ?? null,
    justified: chain?.justified?.slot ?? null,
    finalized: chain?.finalized.slot ?? null,
    peers: shown?.gauges?.peers ?? null,
    headRoot: chain?.head?.root ?? null,
    finalizedRoot: chain?.finalized.root ?? null,
    subnet: node.subnet,
    isAggregator: shown?.gauges?.isAggregator ?? node.isAggregator,
    validators: node.validators,
    host: report.host ?? new URL(node.apiUrl).hostname,
    runs: report.runs ?? null,
    uptimeSeconds: isUp && report.startedAt ? Math.max(0, Math.floor((now - report.startedAt) / 1000)) : null,
    restarts: report.restarts ?? null,
    lastExit: lastExitOf(observed)?.reason ?? null,
    cpuPercent: (usage && cpuPercentOf(past)) ?? null,
    memoryBytes: usage?.memoryBytes ?? null,
  };
}
