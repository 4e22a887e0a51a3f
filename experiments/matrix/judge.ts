import { pause } from "../../base/pause.ts";
import { listed } from "../../base/wording.ts";
import { shortRoot } from "../../monitor/chain.ts";
import { roundGapMs } from "../../monitor/monitor.ts";
import type { Snapshot } from "../../monitor/snapshot.ts";
import type { NodeStatus, Status } from "../../monitor/status.ts";
import { TrialFailure } from "../trial/failure.ts";
import type { Trial } from "../trial/run.ts";

/** By node name: the slots of the blocks that have been on its head's chain. */
export type AcceptedSlots = (node: string) => Iterable<number>;

export interface Progress {
  readonly slot: number;
  readonly finalized: number;
  /** Unix seconds. A simulated leg has a clock of its own. */
  readonly genesisTime?: number;
}

/** Returns as soon as the leg has passed, and throws a `TrialFailure` when it cannot. */
export async function watchLeg(trial: Trial, onProgress: (progress: Progress) => void): Promise<void> {
  const { network, timeoutSeconds, signal } = trial;
  const deadline = (network.genesisTime + timeoutSeconds) * 1000;
  const accepted = new Map(network.nodes.map(({ name }) => [name, new Set<number>()]));
  for (;;) {
    const { snapshot, status } = await trial.poll();
    onProgress({ slot: status.slot, finalized: status.finalized.slot, genesisTime: network.genesisTime });
    noteAccepted(snapshot, accepted);
    const obstacle = obstacleIn(status, (node) => accepted.get(node) ?? []);
    if (!obstacle) return;
    if (Date.now() >= deadline) throw new TrialFailure(`After ${timeoutSeconds} s, ${obstacle}.`, status);
    await pause(roundGapMs(network), signal);
  }
}

/** A node drops blocks from its list once they are finalized, so they are collected over the rounds. */
function noteAccepted({ nodes, tree }: Snapshot, accepted: ReadonlyMap<string, Set<number>>): void {
  for (const { node, chain } of nodes) {
    if (!chain?.head) continue;
    for (const { slot } of [chain.head, ...tree.ancestry(chain.head.root)]) accepted.get(node.name)?.add(slot);
  }
}

/** What keeps a leg from passing, as the end of a sentence. */
export function obstacleIn({ nodes, quorum }: Status, acceptedBy: AcceptedSlots): string | undefined {
  const silent = nodes.filter(({ finalized }) => finalized === null);
  if (silent.length > 0) return `no usable slots came from ${named(silent)}`;
  const isFrom = (proposer: NodeStatus, slot: number): boolean =>
    slot > 0 && proposer.validators.includes(slot % quorum.total);
  const ignored = nodes.flatMap((proposer) => {
    const others = nodes.filter((node) => node !== proposer);
    const without = others.filter(({ name }) => ![...acceptedBy(name)].some((slot) => isFrom(proposer, slot)));
    return without.length > 0 ? `${named(without)} had accepted no block of ${proposer.name}` : [];
  });
  return [finalityObstacle(nodes) ?? [], ignored].flat().join("; ") || undefined;
}

function finalityObstacle(nodes: readonly NodeStatus[]): string | undefined {
  const atGenesis = nodes.filter(({ finalized }) => finalized === 0);
  if (atGenesis.length === nodes.length) return "no node had finalized a slot";
  if (atGenesis.length > 0) return `${named(atGenesis)} had finalized no slot`;
  // A client that serves only metrics gives no root, and is judged by its slot.
  const roots = new Set(nodes.flatMap(({ finalizedRoot }) => finalizedRoot ?? []));
  if (roots.size <= 1 && new Set(nodes.map(({ finalized }) => finalized)).size === 1) return undefined;
  const points = nodes.map(
    ({ name, finalized, finalizedRoot: root }) => `${name} slot ${finalized}${root ? ` at ${shortRoot(root)}` : ""}`,
  );
  return `the nodes had not finalized the same block (${points.join(", ")})`;
}

const named = (nodes: readonly NodeStatus[]): string => listed(nodes.map(({ name }) => name));
