import { SpinNodeError } from "../../../base/errors.ts";
import { didYouMean } from "../../../base/suggest.ts";
import { listed, plural } from "../../../base/wording.ts";
import { selectNodes } from "../../../config/nodes/select.ts";
import { quoted } from "../../../config/yaml/problems.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import { votesNeeded } from "../../../monitor/chain.ts";
import type { Selector } from "../format.ts";
import { canFinalize, type ExpectedNetwork, type ExpectedNode, runningOf, validatorsOf } from "./expected-network.ts";

export const scenarioError = (reason: string, fix?: string): SpinNodeError =>
  new SpinNodeError("invalid-scenario", { reason, fix });

/** The nodes that a selector means, in the network's order. `pool` holds those that the step can act on. */
export function chooseNodes(
  network: ExpectedNetwork,
  selector: Selector,
  pool: readonly ExpectedNode[],
): ExpectedNode[] {
  if (selector.names) return selectNodes(network.nodes, selector.names);
  const { count, aggregators, client, state, quorum } = selector;
  const clients = [...new Set(network.nodes.map((node) => node.client))];
  if (client !== undefined && !clients.includes(client)) {
    throw scenarioError(
      `No node runs ${quoted(client)}.${didYouMean(client, clients)} The clients are ${listed(clients)}.`,
    );
  }
  const candidates = pool.filter(
    (node) =>
      (aggregators ?? node.isAggregator) === node.isAggregator &&
      (client ?? node.client) === node.client &&
      (state ?? node.lifecycle) === node.lifecycle,
  );
  const role = aggregators === undefined ? "node" : aggregators ? "aggregator" : "non-aggregator";
  const noun = [state, client, role].filter(Boolean).join(" ");
  if (candidates.length < (count ?? 1)) {
    const found = candidates.length === 0 ? "none" : `only ${listed(namesOf(candidates))}`;
    throw scenarioError(`The step needs ${plural(count ?? 1, noun)}, and at this point it can act on ${found}.`);
  }
  const chosen =
    quorum === "lost"
      ? fewestToLoseQuorum(network, candidates, noun)
      : quorum === "kept"
        ? notNeededForQuorum(network, candidates, noun, count)
        : candidates.slice(0, count);
  return network.nodes.filter((node) => chosen.includes(node));
}

const largestFirst = (nodes: readonly ExpectedNode[]): ExpectedNode[] =>
  nodes.toSorted((a, b) => b.validators.length - a.validators.length);

/** The fewest nodes that end the supermajority. The last is as small as possible, so that most slots still get a block. */
function fewestToLoseQuorum(
  network: ExpectedNetwork,
  candidates: readonly ExpectedNode[],
  noun: string,
): ExpectedNode[] {
  const needed = votesNeeded(network.validatorCount);
  const online = validatorsOf(runningOf(network));
  const of = `of ${plural(network.validatorCount, "validator")}`;
  if (online < needed)
    throw scenarioError(`The supermajority is lost already: ${online} ${of} run, and ${needed} are needed.`);
  const sorted = largestFirst(candidates.filter(({ lifecycle }) => lifecycle === "running"));
  for (const place of sorted.keys()) {
    const taken = sorted.slice(0, place);
    const enough = sorted.slice(place).filter((node) => online - validatorsOf([...taken, node]) < needed);
    const last = enough.find((node) => node.validators.length === enough.at(-1)?.validators.length);
    if (last) return [...taken, last];
  }
  const left = `Without every ${noun}, ${online - validatorsOf(sorted)} ${of} still run, and ${needed} can finalize.`;
  throw scenarioError(left, `Add ${noun}s, or give them more validators.`);
}

/** Nodes that finality does not need. Those with validators come first, since losing them is the harder test. */
function notNeededForQuorum(
  network: ExpectedNetwork,
  candidates: readonly ExpectedNode[],
  noun: string,
  count?: number,
): ExpectedNode[] {
  const smallestFirst = candidates.toSorted((a, b) => a.validators.length - b.validators.length);
  const votersFirst = smallestFirst.toSorted((a, b) => Math.sign(b.validators.length) - Math.sign(a.validators.length));
  for (const order of [votersFirst, smallestFirst]) {
    const chosen: ExpectedNode[] = [];
    for (const node of order) {
      const rest = runningOf(network).filter((other) => other !== node && !chosen.includes(other));
      if (chosen.length !== count && canFinalize(network, rest)) chosen.push(node);
    }
    if (chosen.length >= (count ?? 1)) return chosen;
  }
  const need = `an aggregator and ${votesNeeded(network.validatorCount)} of ${plural(network.validatorCount, "validator")}`;
  throw scenarioError(`Finality cannot do without ${plural(count ?? 1, noun)}: it needs ${need}.`, "Add nodes.");
}

/** Two sides that both propose blocks, and of which neither can finalize. */
export function chooseHalves(network: ExpectedNetwork): ExpectedNode[][] {
  const running = runningOf(network);
  const [left, right]: [ExpectedNode[], ExpectedNode[]] = [[], []];
  for (const node of largestFirst(running)) (validatorsOf(left) <= validatorsOf(right) ? left : right).push(node);
  // If the larger half has two thirds, it must be the side without aggregators.
  const aggregators = running.filter((node) => node.isAggregator);
  const candidates = [left, aggregators, ...running.map((node) => [...aggregators, node])];
  const sides = candidates
    .map((side) => [true, false].map((isIn) => running.filter((node) => side.includes(node) === isIn)))
    .find((pair) => pair.every((side) => validatorsOf(side) > 0 && !canFinalize(network, side)));
  if (sides) return sides;
  const reason = "The nodes cannot be split so that both sides have validators and neither side can finalize.";
  throw scenarioError(reason, "Add nodes, or spread the validators more evenly.");
}
