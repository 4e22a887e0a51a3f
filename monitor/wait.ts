import { pause } from "../base/pause.ts";
import { FINALIZING_SLOTS, LONGER_KEYS_FIX, NEW_CHAIN_FIX } from "../config/key-life.ts";
import { branchesOf } from "./findings/fork.ts";
import { named, subject } from "./findings/phrases.ts";
import { createMonitor, type Round, roundGapMs } from "./monitor.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Status } from "./status.ts";
import type { MonitoredNode, NetworkSource } from "./target.ts";

export interface WaitOptions {
  readonly finalized: number;
  readonly timeoutMs: number;
  /** Waits for these nodes only, of which a dead one has failed. By default, for every started node. */
  readonly nodes?: readonly string[];
  readonly signal?: AbortSignal;
  onStatus?(status: Status): void;
  /** Called for each round that finds no network. */
  onAbsent?(): void;
}

export interface WaitResult {
  readonly reached: boolean;
  /** Why not, in a sentence. */
  readonly reason?: string;
  /** Set when the wait ended early, because waiting longer could not help. */
  readonly hopeless?: "node-failed" | "fork" | "keys-expired";
  readonly fix?: string;
  readonly status?: Status;
}

type Obstacle = Pick<WaitResult, "hopeless" | "fix"> & { readonly text: string };

export const DEFAULT_WAIT_SECONDS = 600;

const isDead = ({ lifecycle }: MonitoredNode): boolean => lifecycle === "exited" || lifecycle === "killed";
const runOf = (node: MonitoredNode): string => `${node.name} ${node.startedAt}`;

/** Waits for the network to appear, and then until every started node has finalized the slot on one chain. */
export async function waitForFinality(source: NetworkSource, options: WaitOptions): Promise<WaitResult> {
  const deadline = performance.now() + options.timeoutMs;
  const monitor = createMonitor(options.nodes ? source : withoutEarlierRun(source));
  try {
    for (;;) {
      const round = await monitor.round(options.signal);
      const status = round?.status;
      if (status) options.onStatus?.(status);
      else options.onAbsent?.();
      const obstacle: Obstacle | undefined = round ? obstacleOf(round, options) : { text: "no node is running" };
      if (!obstacle) return { reached: true, status };
      const goal = `Slot ${options.finalized} was not finalized`;
      const { hopeless, fix } = obstacle;
      if (hopeless) return { reached: false, reason: `${goal}: ${obstacle.text}.`, hopeless, fix, status };
      const left = deadline - performance.now();
      if (left <= 0) {
        return { reached: false, reason: `${goal} within ${options.timeoutMs / 1000} s: ${obstacle.text}.`, status };
      }
      await pause(Math.min(roundGapMs(round?.snapshot.network), left), options.signal);
    }
  } finally {
    monitor.close();
  }
}

/** If every node is already dead when the wait begins, the record is from an earlier run. Those nodes are ignored. */
function withoutEarlierRun(source: NetworkSource): NetworkSource {
  let earlier: Set<string> | undefined;
  return async () => {
    const network = await source();
    const started = network?.nodes.filter(({ lifecycle }) => lifecycle !== "not-started") ?? [];
    const stale = earlier ?? new Set(started.every(isDead) ? started.map(runOf) : []);
    earlier = stale;
    const isStale = (node: MonitoredNode): boolean => isDead(node) && stale.has(runOf(node));
    if (!network || started.every(isStale)) return undefined;
    return {
      ...network,
      nodes: network.nodes.map((node) => (isStale(node) ? { ...node, lifecycle: "not-started" } : node)),
    };
  };
}

function keyObstacle(
  { network: { hasKeyLife, activeEpoch = 0 }, slot, nodes }: Snapshot,
  goal: number,
): Obstacle | undefined {
  const end = 2 ** activeEpoch;
  if (!hasKeyLife) return undefined;
  const last = end - 1 - FINALIZING_SLOTS;
  if (goal > last)
    return {
      text: `the validator keys end at slot ${end}, so no slot after ${last} can be finalized`,
      hopeless: "keys-expired",
      fix: LONGER_KEYS_FIX,
    };
  // A node that has not answered yet may have finalized it before the end.
  if (slot <= end || !nodes.some(({ chain }) => chain)) return undefined;
  return { text: `the validator keys ended at slot ${end}`, hopeless: "keys-expired", fix: NEW_CHAIN_FIX };
}

function obstacleOf({ snapshot, status }: Round, options: WaitOptions): Obstacle | undefined {
  const awaited = snapshot.nodes.filter(
    ({ node }) => options.nodes?.includes(node.name) ?? node.lifecycle !== "not-started",
  );
  const dead = awaited.filter(({ node }) => isDead(node));
  if (dead.length > 0) return { text: `${subject(dead, "has", "have")} died`, hopeless: "node-failed" };
  if (branchesOf(snapshot, "finalized").length > 1)
    return { text: "the nodes finalized conflicting blocks", hopeless: "fork" };
  const isReached = awaited.some(({ chain }) => chain && chain.finalized.slot >= options.finalized);
  const keys = isReached ? undefined : keyObstacle(snapshot, options.finalized);
  if (keys) return keys;
  const silent = awaited.filter(({ chain }) => !chain);
  if (silent.length > 0) return { text: `no usable slots came from ${named(silent)}` };
  const short = awaited.filter(({ chain }) => chain && chain.finalized.slot < options.finalized);
  if (short.length > 0) {
    const best = Math.max(...short.map(({ chain }) => chain?.finalized.slot ?? 0));
    return { text: `${subject(short, "has", "have")} finalized no further than slot ${best}` };
  }
  const isAwaited = (name: string): boolean => awaited.some(({ node }) => node.name === name);
  const isSplit = status.findings.some(({ code, nodes }) => code === "fork" && nodes.some(isAwaited));
  return isSplit ? { text: "the nodes are not on one chain" } : undefined;
}
