// Follows the votes on their way into blocks, by the growth of the nodes' own counters.

import { growth, sampleBefore } from "../history/samples.ts";
import type { Figure } from "../poll/figures.ts";
import { joinedAtSlot, type Snapshot, slotOfTime } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { command, logsCommand, named, rejectionAdvice, subject } from "./phrases.ts";
import { errorIf, isLagging, isStalled } from "./severity.ts";

const WINDOW_SLOTS = 8;
/** A vote that arrives before its block is refused too, so a few invalid votes are normal. */
const INVALID_VOTES = { count: 4, share: 1 / 3 };
const EMPTY_BLOCKS = 2;

export function voteFlowFindings(snapshot: Snapshot): Finding[] {
  return [
    ...idleAggregators(snapshot),
    ...rejectedVotes(snapshot),
    ...emptyBlocks(snapshot),
    ...tooFewVoters(snapshot),
  ];
}

/** A counter's growth over the last few slots. `undefined` until the node has been watched for that long. */
function recentGrowth(
  snapshot: Snapshot,
  observed: Observed,
  figure: Figure,
  slots = WINDOW_SLOTS,
): number | undefined {
  const { figures } = observed.past;
  const from = observed.chain && sampleBefore(figures, slots * snapshot.network.secondsPerSlot * 1000);
  const isSinceJoining = from && (slotOfTime(snapshot.network, from.at) ?? 1) > joinedAtSlot(snapshot, observed);
  return isSinceJoining ? growth(from, figures.at(-1), figure) : undefined;
}

/** Whether a total is still 0 long after the node came up, which one round is enough to see. */
function isStillZero(snapshot: Snapshot, observed: Observed, figure: Figure): boolean {
  const isLongAfter = snapshot.slot - joinedAtSlot(snapshot, observed) > WINDOW_SLOTS;
  return !!observed.chain && isLongAfter && observed.reading?.gauges?.figures[figure] === 0;
}

function idleAggregators(snapshot: Snapshot): Finding[] {
  const aggregators = snapshot.nodes.filter(({ node, reading }) => reading?.gauges?.isAggregator ?? node.isAggregator);
  // An aggregator may skip work that another has done, or that a single vote does not need.
  if (!isLagging(snapshot) && (aggregators.length > 1 || snapshot.quorum.online < 2)) return [];
  const nodes = aggregators.filter(
    (one) => recentGrowth(snapshot, one, "aggregates") === 0 || isStillZero(snapshot, one, "aggregates"),
  );
  return findingAbout(nodes, "aggregator-idle", errorIf(isStalled(snapshot)), {
    cause: `${subject(nodes, "has", "have")} the aggregator role, but built 0 aggregates in the last ${WINDOW_SLOTS} slots.`,
    fix: `Check in ${logsCommand(nodes)} that votes arrive, or run ${command("restart --node", nodes)}.`,
  });
}

function rejectedVotes(snapshot: Snapshot): Finding[] {
  const counts = snapshot.nodes.flatMap((observed) => {
    const invalid = recentGrowth(snapshot, observed, "invalidVotes") ?? 0;
    const all = invalid + (recentGrowth(snapshot, observed, "validVotes") ?? 0);
    return invalid >= Math.max(INVALID_VOTES.count, all * INVALID_VOTES.share) ? { observed, invalid, all } : [];
  });
  const [worst] = counts.toSorted((a, b) => b.invalid - a.invalid);
  const nodes = counts.map(({ observed }) => observed);
  return findingAbout(nodes, "votes-rejected", errorIf(isStalled(snapshot)), {
    cause: `${subject(nodes, "rejects", "reject")} many votes as invalid: lately ${worst?.invalid} of ${worst?.all}${nodes.length > 1 ? ` on ${worst?.observed.node.name}` : ""}.`,
    fix: `See the reasons in ${logsCommand(nodes)}.`,
  });
}

function emptyBlocks(snapshot: Snapshot): Finding[] {
  const slots = Math.max(WINDOW_SLOTS, EMPTY_BLOCKS * snapshot.quorum.total);
  const countOf = (one: Observed): number => {
    if (isStillZero(snapshot, one, "aggregatesInBlocks")) return one.reading?.gauges?.figures.ownBlocks ?? 0;
    const isEmpty = recentGrowth(snapshot, one, "aggregatesInBlocks", slots) === 0;
    return isEmpty ? (recentGrowth(snapshot, one, "ownBlocks", slots) ?? 0) : 0;
  };
  // While finality recovers, few slots can be justified, and a client may leave out the votes for the others.
  if (isLagging(snapshot) && !isStalled(snapshot)) return [];
  const nodes = snapshot.nodes.filter((observed) => countOf(observed) >= EMPTY_BLOCKS);
  return findingAbout(nodes, "blocks-empty", errorIf(isStalled(snapshot)), {
    cause: `The last ${Math.min(...nodes.map(countOf))} blocks of ${named(nodes)} hold 0 votes.`,
    fix: `Check in ${logsCommand(nodes)} that aggregates arrive.`,
  });
}

function tooFewVoters(snapshot: Snapshot): Finding[] {
  const { nodes, quorum } = snapshot;
  const reporting = nodes.filter(({ chain, reading }) => chain && reading?.gauges?.figures.voters !== undefined);
  const most = Math.max(...reporting.map(({ reading }) => reading?.gauges?.figures.voters ?? 0));
  if (!isStalled(snapshot) || most >= quorum.needed) return [];
  return findingAbout(reporting, "votes-missing", "error", {
    cause: `The last slot's aggregates hold the votes of only ${most} of ${quorum.total} validators, and ${quorum.needed} are needed.`,
    fix: `Check that every validator signs, and that its votes reach its subnet's aggregator. ${rejectionAdvice()}`,
  });
}
