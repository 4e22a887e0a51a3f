// What a set of running nodes means for finality.
import { listed, plural } from "../../base/wording.ts";
import { votesNeeded } from "../../monitor/chain.ts";
import { namesOf } from "../plan/service.ts";
import { nodesNamed } from "./record.ts";
import type { Groups, RecordedNode, RunRecord } from "./record-types.ts";

type Voter = Pick<RecordedNode, "validators" | "aggregatedSubnets">;

export function coveredSubnets(nodes: readonly Voter[]): Set<number> {
  return new Set(nodes.flatMap((node) => node.aggregatedSubnets));
}

/** The validators of `nodes` whose votes an aggregator among them collects. */
export function countedVotes(nodes: readonly Voter[], committeeCount: number): number {
  const covered = coveredSubnets(nodes);
  return nodes.flatMap((node) => node.validators).filter((index) => covered.has(index % committeeCount)).length;
}

export function quorumEffect(record: RunRecord, running: readonly string[]): string {
  const { validatorCount, committeeCount } = record.chain;
  const online = nodesNamed(record, running);
  const count = online.flatMap((node) => node.validators).length;
  const needed = votesNeeded(validatorCount);
  const tally = `That leaves ${count} of ${plural(validatorCount, "validator")} online, and ${needed} ${needed === 1 ? "is" : "are"} needed`;
  if (count < needed) return `${tally}: nothing can be finalized.`;
  return countedVotes(online, committeeCount) < needed
    ? `${tally}, but without an aggregator nothing can be finalized.`
    : `${tally}: finality can go on.`;
}

export function partitionEffect(record: RunRecord, running: readonly string[], groups: Groups): string {
  const { validatorCount, committeeCount } = record.chain;
  const needed = votesNeeded(validatorCount);
  const sideOf = (names: readonly string[]): RecordedNode[] =>
    nodesNamed(
      record,
      names.filter((name) => running.includes(name)),
    );
  const able = groups.map(sideOf).find((side) => countedVotes(side, committeeCount) >= needed);
  return able
    ? `${listed(namesOf(able))} can go on finalizing.`
    : `No side has both an aggregator and the ${plural(needed, "validator")} needed: nothing can be finalized.`;
}
