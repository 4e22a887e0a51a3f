import { sum } from "../../base/collections.ts";
import type { Network } from "../../config/network.ts";
import { aggregatedSubnets } from "../../config/nodes/aggregators.ts";
import { countedVotes } from "../../devnet/state/quorum.ts";
import { votesNeeded } from "../../monitor/chain.ts";
import type { Lifecycle, MonitoredNetwork, MonitoredNode } from "../../monitor/target.ts";

export type Member = Pick<
  MonitoredNode,
  "name" | "client" | "validators" | "isAggregator" | "aggregatedSubnets" | "lifecycle" | "isStopped"
>;

/** A network as it will be when a step begins, if the steps before it go well. */
export interface Cast extends Pick<MonitoredNetwork, "validatorCount" | "committeeCount" | "partition"> {
  readonly nodes: readonly Member[];
}

/** For a network that is yet to be started. */
export function castOf(network: Network, starting: readonly string[]): Cast {
  const nodes = network.nodes.map((node): Member => {
    const lifecycle = starting.includes(node.name) ? "running" : "not-started";
    return { ...node, aggregatedSubnets: aggregatedSubnets(network, node), lifecycle };
  });
  return { validatorCount: network.validatorCount, committeeCount: network.committeeCount, nodes };
}

export function withLifecycle(cast: Cast, names: readonly string[], lifecycle: Lifecycle): Cast {
  return { ...cast, nodes: cast.nodes.map((node) => (names.includes(node.name) ? { ...node, lifecycle } : node)) };
}

export function runningOf({ nodes }: Cast): Member[] {
  return nodes.filter(({ lifecycle }) => lifecycle === "running");
}

export function weightOf(nodes: readonly Member[]): number {
  return sum(nodes.map((node) => node.validators.length));
}

export function canFinalize(cast: Cast, nodes: readonly Member[]): boolean {
  return countedVotes(nodes, cast.committeeCount) >= votesNeeded(cast.validatorCount);
}

/** The longest run of slots in which some side has no proposer, since validators take turns by index. */
export function longestSilence(cast: Cast): number {
  const running = runningOf(cast);
  const sides = cast.partition?.map((group) => running.filter(({ name }) => group.includes(name))) ?? [running];
  const gaps = sides.flatMap((side) => {
    const turns = side.flatMap((node) => node.validators).sort((a, b) => a - b);
    return turns.map((turn, place) => (turns[place + 1] ?? (turns[0] ?? 0) + cast.validatorCount) - turn - 1);
  });
  return Math.max(0, ...gaps);
}
