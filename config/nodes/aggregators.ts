import { groupBy } from "../../base/collections.ts";
import type { Network, NodeConfig } from "../network.ts";
import { selectNodes } from "./select.ts";

export interface AggregatorRequest {
  /** `--aggregator`. */
  readonly requested?: readonly string[];
  /** The nodes about to run; all of them when absent. */
  readonly starting?: readonly string[];
  /** An earlier run's choice, kept in a subnet where neither the flag nor the file names one. */
  readonly previous?: readonly string[];
}

/** Gives each subnet, or each `subnet:` label, at least one aggregator among its own nodes. */
export function chooseAggregators(
  network: Network,
  { requested = [], starting, previous = [] }: AggregatorRequest = {},
): Network {
  const choicesByPriority = [
    new Set(selectNodes(network.nodes, requested)),
    new Set(network.nodes.filter((node) => node.isAggregator)),
    new Set(network.nodes.filter((node) => previous.includes(node.name))),
  ];
  const groups = groupsOf(network.nodes).map((nodes) => ({
    nodes,
    named: choicesByPriority
      .map((choice) => nodes.filter((node) => choice.has(node)))
      .find((found) => found.length > 0),
  }));
  const chosen = new Set(groups.flatMap(({ named }) => named ?? []));
  const isStarting = new Set(starting ?? network.nodes.map(({ name }) => name));
  for (const { nodes } of groups.filter(({ named }) => !named)) {
    const busyClients = [...chosen].map(({ client }) => client);
    const cost = ({ name, client }: NodeConfig): number =>
      (isStarting.has(name) ? 0 : chosen.size + 1) + busyClients.filter((busy) => busy === client).length;
    chosen.add(nodes.reduce((best, node) => (cost(node) < cost(best) ? node : best)));
  }
  return { ...network, nodes: network.nodes.map((node) => ({ ...node, isAggregator: chosen.has(node) })) };
}

/** By ascending subnet. Nodes without validators come last in theirs, so that a tie goes to one that has some. */
function groupsOf(nodes: readonly NodeConfig[]): NodeConfig[][] {
  const emptyLast = nodes.toSorted((a, b) => Number(a.validators.length === 0) - Number(b.validators.length === 0));
  const groups = groupBy(emptyLast, (node) => node.subnetLabel ?? node.subnet);
  return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group);
}

/** An aggregator is told to listen on every subnet, as lean-quickstart tells it. */
export function aggregatedSubnets(network: Network, node: NodeConfig): number[] {
  return node.isAggregator ? [...Array(network.committeeCount).keys()] : [];
}

/** The subnets that have validators, and are not among the `covered`. */
export function uncoveredSubnets(network: Network, covered: readonly number[]): number[] {
  return [...Array(Math.min(network.committeeCount, network.validatorCount)).keys()].filter(
    (subnet) => !covered.includes(subnet),
  );
}
