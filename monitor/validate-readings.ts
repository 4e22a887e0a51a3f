import { groupBy } from "../base/collections.ts";
import { type ChainView, shortRoot, slotAt, ZERO_ROOT } from "./chain.ts";
import { isLoopback } from "./poll/http.ts";
import type { Reading } from "./poll/probe.ts";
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
}

const START_GRACE_MS = 60_000;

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
    if (!reading?.chain || reading.failure) return { node, reading, state: stateWithoutAnswer(node, reading, now) };
    const mismatch = otherGenesis(reading, reading.chain);
    if (mismatch) return { node, reading, state: "wrong-genesis", evidence: mismatch };
    const future = slotInTheFuture(network, reading.chain, reading.answeredAt);
    if (future) return { node, reading, state: "clock-skew", evidence: future };
    return { node, reading, state: "online", chain: reading.chain };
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

function stateWithoutAnswer(node: WatchedNode, reading: Reading | undefined, now: number): NodeState {
  if (node.lifecycle === "not-started" || node.lifecycle === "paused") return node.lifecycle;
  if (node.lifecycle !== "running") return "down";
  const kind = reading?.failure?.kind;
  if (kind === "malformed" || kind === "oversized") return "bad-answer";
  if (kind === "timeout") return "unresponsive";
  if (node.startedAt !== undefined && now - node.startedAt < START_GRACE_MS) return "starting";
  // We know that a local node's process is running. For a remote node, a closed port is the only sign of an exit.
  const isKnownAlive = node.startedAt !== undefined && isLoopback(node.apiUrl);
  return kind === "refused" && !isKnownAlive ? "down" : "unresponsive";
}
