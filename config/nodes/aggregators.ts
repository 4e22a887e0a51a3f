import { groupBy } from "../../base/collections.ts";
import type { Network, NodeConfig } from "../network.ts";
import { selectNodes } from "./select.ts";

export interface AggregatorRequest {
  /** `--aggregator`. */
  readonly requested?: readonly string[];
  /** The nodes about to run; all of them when absent. */
  readonly starting?: readonly string[];
  /** The other nodes that run. When absent, all of them are taken to. */
  readonly running?: readonly string[];
  /** An earlier run's choice, kept in a subnet where neither the flag nor the file names one. */
  readonly previous?: readonly string[];
}

/** Gives each subnet, or each `subnet:` label, an aggregator among its own nodes, unless the named ones cover all. */
export function chooseAggregators(network: Network, request: AggregatorRequest = {}): Network {
  const isStarting = new Set(request.starting ?? network.nodes.map(({ name }) => name));
  const groups = namedInEachGroup(network, request, isStarting);
  const chosen = new Set(groups.flatMap(({ named }) => named ?? []));
  // A node aggregates the subnet of each of its validators, not only that of its first.
  const covered = [...chosen].flatMap(({ validators }) => validators.map((index) => index % network.committeeCount));
  const isCovered = uncoveredSubnets(network, covered).length === 0;
  for (const { nodes } of groups.filter(({ named }) => !named && !isCovered)) {
    const busyClients = [...chosen].map(({ client }) => client);
    const cost = ({ name, client }: NodeConfig): number =>
      (isStarting.has(name) ? 0 : chosen.size + 1) + busyClients.filter((busy) => busy === client).length;
    chosen.add(nodes.reduce((best, node) => (cost(node) < cost(best) ? node : best)));
  }
  return { ...network, nodes: network.nodes.map((node) => ({ ...node, isAggregator: chosen.has(node) })) };
}

/** The aggregators that the flag names, else the file, else the earlier run. */
function namedInEachGroup(
  network: Network,
  { requested = [], running, previous = [] }: AggregatorRequest,
  isStarting: ReadonlySet<string>,
): { nodes: NodeConfig[]; named?: NodeConfig[] }[] {
  const byFlag = new Set(selectNodes(network.nodes, requested));
  const hasMarkedNodeRunning = network.nodes.some(
    ({ name, isAggregator }) => isAggregator && (isStarting.has(name) || (running?.includes(name) ?? true)),
  );
  return groupsOf(network.nodes).map((nodes) => {
    // If no marked node runs, a node that is starting takes its place.
    const passesOverMarked = !hasMarkedNodeRunning && nodes.some(({ name }) => isStarting.has(name));
    const candidates = nodes.filter((node) => !(passesOverMarked && node.isAggregator));
    const choices = [
      nodes.filter((node) => byFlag.has(node)),
      candidates.filter((node) => node.isAggregator),
      candidates.filter((node) => previous.includes(node.name)),
    ];
    return { nodes, named: choices.find((found) => found.length > 0) };
  });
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
