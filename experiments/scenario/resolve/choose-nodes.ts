import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { listed, plural } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { quoted } from "../../config/yaml/problems.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import { votesNeeded } from "../../monitor/chain.ts";
import { type Cast, canFinalize, type Member, runningOf, weightOf } from "./expected-network.ts";
import type { Selector } from "./format.ts";

export const misfit = (message: string): SpinNodeError => new SpinNodeError("invalid-scenario", message);

/** The nodes that a selector means, in the network's order. `pool` holds those that the step can act on. */
export function chooseNodes(cast: Cast, selector: Selector, pool: readonly Member[]): Member[] {
  if (selector.names) return selectNodes(cast.nodes, selector.names);
  const { count, aggregators, client, state, quorum } = selector;
  const clients = [...new Set(cast.nodes.map((node) => node.client))];
  if (client !== undefined && !clients.includes(client)) {
    throw misfit(`No node runs ${quoted(client)}.${didYouMean(client, clients)} The clients are ${listed(clients)}.`);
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
    throw misfit(`The step needs ${plural(count ?? 1, noun)}, and at this point it can act on ${found}.`);
  }
  const chosen =
    quorum === "lost"
      ? justEnough(cast, candidates, noun)
      : quorum === "kept"
        ? spare(cast, candidates, noun, count)
        : candidates.slice(0, count);
  return cast.nodes.filter((node) => chosen.includes(node));
}

const heaviestFirst = (nodes: readonly Member[]): Member[] =>
  nodes.toSorted((a, b) => b.validators.length - a.validators.length);

/** The fewest nodes that end the supermajority. The last is the lightest that does, so that most blocks still come. */
function justEnough(cast: Cast, candidates: readonly Member[], noun: string): Member[] {
  const needed = votesNeeded(cast.validatorCount);
  const online = weightOf(runningOf(cast));
  const of = `of ${plural(cast.validatorCount, "validator")}`;
  if (online < needed) throw misfit(`The supermajority is lost already: ${online} ${of} run, and it takes ${needed}.`);
  const sorted = heaviestFirst(candidates.filter(({ lifecycle }) => lifecycle === "running"));
  for (const place of sorted.keys()) {
    const taken = sorted.slice(0, place);
    const enough = sorted.slice(place).filter((node) => online - weightOf([...taken, node]) < needed);
    const last = enough.find((node) => node.validators.length === enough.at(-1)?.validators.length);
    if (last) return [...taken, last];
  }
  const left = `Without every ${noun}, ${online - weightOf(sorted)} ${of} still run, and ${needed} can finalize.`;
  throw misfit(`${left} Add ${noun}s, or give them more validators.`);
}

/** Nodes that finality can do without. Those with validators come first, since their loss shows more. */
function spare(cast: Cast, candidates: readonly Member[], noun: string, count?: number): Member[] {
  const lightestFirst = candidates.toSorted((a, b) => a.validators.length - b.validators.length);
  const votersFirst = lightestFirst.toSorted((a, b) => Math.sign(b.validators.length) - Math.sign(a.validators.length));
  for (const order of [votersFirst, lightestFirst]) {
    const chosen: Member[] = [];
    for (const node of order) {
      const rest = runningOf(cast).filter((other) => other !== node && !chosen.includes(other));
      if (chosen.length !== count && canFinalize(cast, rest)) chosen.push(node);
    }
    if (chosen.length >= (count ?? 1)) return chosen;
  }
  const need = `an aggregator and ${votesNeeded(cast.validatorCount)} of ${plural(cast.validatorCount, "validator")}`;
  throw misfit(`Finality cannot do without ${plural(count ?? 1, noun)}: it needs ${need}. Add nodes.`);
}

/** Two sides that both propose blocks, and of which neither can finalize. */
export function chooseHalves(cast: Cast): Member[][] {
  const running = runningOf(cast);
  const [left, right]: [Member[], Member[]] = [[], []];
  for (const node of heaviestFirst(running)) (weightOf(left) <= weightOf(right) ? left : right).push(node);
  // Where the heavier half has two thirds, it can still be kept from the aggregators.
  const aggregators = running.filter((node) => node.isAggregator);
  const candidates = [left, aggregators, ...running.map((node) => [...aggregators, node])];
  const sides = candidates
    .map((side) => [true, false].map((isIn) => running.filter((node) => side.includes(node) === isIn)))
    .find((pair) => pair.every((side) => weightOf(side) > 0 && !canFinalize(cast, side)));
  if (sides) return sides;
  const cause = "The nodes cannot be split into two sides with validators of which neither can finalize.";
  throw misfit(`${cause} Add nodes, or spread the validators more evenly.`);
}
