import { sum } from "../../../base/collections.ts";
import type { Network } from "../../../config/network.ts";
import { aggregatedSubnets } from "../../../config/nodes/aggregators.ts";
import { countedVotes } from "../../../devnet/state/quorum.ts";
import { votesNeeded } from "../../../monitor/chain.ts";
import type { Lifecycle, MonitoredNetwork, MonitoredNode } from "../../../monitor/target.ts";

export type ExpectedNode = Pick<
  MonitoredNode,
  "name" | "client" | "validators" | "isAggregator" | "aggregatedSubnets" | "lifecycle" | "isStopped"
>;

/** A network as it will be when a step begins, if the steps before it go well. */
export interface ExpectedNetwork extends Pick<MonitoredNetwork, "validatorCount" | "committeeCount" | "partition"> {
  readonly nodes: readonly ExpectedNode[];
}

/** For a network that has not started yet. */
export function expectedNetworkOf(network: Network, starting: readonly string[]): ExpectedNetwork {
  const nodes = network.nodes.map((node): ExpectedNode => {
    const lifecycle = starting.includes(node.name) ? "running" : "not-started";
    return { ...node, aggregatedSubnets: aggregatedSubnets(network, node), lifecycle };
  });
  return { validatorCount: network.validatorCount, committeeCount: network.committeeCount, nodes };
}

export function withLifecycle(
  network: ExpectedNetwork,
  names: readonly string[],
  lifecycle: Lifecycle,
): ExpectedNetwork {
  return {
    ...network,
    nodes: network.nodes.map((node) => (names.includes(node.name) ? { ...node, lifecycle } : node)),
  };
}

export function runningOf({ nodes }: ExpectedNetwork): ExpectedNode[] {
  return nodes.filter(({ lifecycle }) => lifecycle === "running");
}

export function validatorsOf(nodes: readonly ExpectedNode[]): number {
  return sum(nodes.map((node) => node.validators.length));
}

export function canFinalize(network: ExpectedNetwork, nodes: readonly ExpectedNode[]): boolean {
  return countedVotes(nodes, network.committeeCount) >= votesNeeded(network.validatorCount);
}

/** The longest run of slots in which some side has no proposer, since validators take turns by index. */
export function longestProposerGap(network: ExpectedNetwork): number {
  const running = runningOf(network);
  const sides = network.partition?.map((group) => running.filter(({ name }) => group.includes(name))) ?? [running];
  const gaps = sides.flatMap((side) => {
    const turns = side.flatMap((node) => node.validators).sort((a, b) => a - b);
    return turns.map((turn, place) => (turns[place + 1] ?? (turns[0] ?? 0) + network.validatorCount) - turn - 1);
  });
  return Math.max(0, ...gaps);
}
