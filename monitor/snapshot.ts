import { groupBy, sum, upperMedian } from "../base/collections.ts";
import type { BlockTree } from "./block-tree.ts";
import { type ChainView, type Checkpoint, slotAt, votesNeeded } from "./chain.ts";
import type { Reading } from "./poll/probe.ts";
import type { NodeStatus, Status } from "./status.ts";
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
}

/** An ideal network finalizes 3 slots behind its head; each missed block adds a few. */
export const LAG_WITH_CAUSE = 8;
const BEHIND_SLOTS = 4;
const REMEMBERED_SLOTS = 256;
/** While a node lags, blocks are kept back to its finalized one, to tell whether it has left the chain. */
export const MAX_TRACED_LAG = 4096;

export function takeSnapshot(
  network: WatchedNetwork,
  readings: ReadonlyMap<string, Reading>,
  tree: BlockTree,
  at: number,
  previous?: Snapshot,
): Snapshot {
  const validated = validateReadings(network, readings, at);
  const chains = validated.flatMap(({ chain }) => chain ?? []);
  for (const chain of chains) tree.add(chain.blocks);
  const genesis = { slot: 0, root: network.genesisRoot ?? null };
  const finalized = medianCheckpoint(chains, "finalized") ?? previous?.finalized ?? genesis;
  const justified = medianCheckpoint(chains, "justified") ?? previous?.justified ?? finalized;
  const head = medianCheckpoint(chains, "head") ?? previous?.head ?? justified;
  const lowest = Math.min(finalized.slot, ...chains.map((chain) => chain.finalized.slot));
  tree.forgetBefore(Math.max(lowest, finalized.slot - MAX_TRACED_LAG) - REMEMBERED_SLOTS);

  const clockSlot = slotOfTime(network, at);
  const reportedSlots = validated.flatMap(({ chain, reading }) => (chain && reading?.gauges?.clockSlot) ?? []);
  const nodes = validated.map((observed): Observed => {
    const { chain, reading } = observed;
    if (!chain?.head || !reading) return observed;
    // An answer carried over from an earlier round is judged by its own time.
    const expected = Math.min(head.slot, slotOfTime(network, reading.askedAt) ?? head.slot);
    const isBehind = expected - chain.head.slot > BEHIND_SLOTS && blocksAfter(tree, head, chain.head.slot) > 1;
    return isBehind ? { ...observed, state: "behind" } : observed;
  });
  const total = network.validatorCount;
  return {
    network,
    at,
    isBeforeGenesis: clockSlot !== undefined && clockSlot < 0,
    slot: Math.max(0, clockSlot ?? Math.max(head.slot, upperMedian(reportedSlots, (slot) => slot) ?? 0)),
    head,
    justified,
    finalized,
    quorum: { online: validatorsOf(nodes.filter(({ chain }) => chain)), needed: votesNeeded(total), total },
    nodes,
    tree,
  };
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
export function joinedAtSlot({ network }: Snapshot, { node }: Observed): number {
  return Math.max(0, slotOfTime(network, Math.max(node.startedAt ?? 0, node.resumedAt ?? 0)) ?? 0);
}

export function isLagging({ slot, finalized, nodes }: Snapshot): boolean {
  return slot - finalized.slot >= LAG_WITH_CAUSE && nodes.some(({ state }) => state !== "starting");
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

export function nodeStatus({ node, state, reading }: Observed): NodeStatus {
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
  };
}
