// Findings about nodes that answer, but do not keep up with the chain.

import { suggestCommand } from "../../base/suggest-command.ts";
import { plural, roughDuration } from "../../base/wording.ts";
import { sampleBefore } from "../history/samples.ts";
import { joinedAtSlot, type Snapshot, silentMs } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import { MAX_BUSY_MS, type Observed } from "../validate-readings.ts";
import { clockOffsetOf, mayHaveWrongClock } from "./clocks.ts";
import { findingAbout } from "./finding.ts";
import { command, logsCommand, named, otherBuildHint, rejectionAdvice, subject } from "./phrases.ts";
import { errorIf, isLagging, isStalled, LAG_WITH_CAUSE } from "./severity.ts";

const STUCK_SLOTS = 5;
const MISSED_TURNS = 3;
/** A node that has just come up may miss its first turn while it syncs. */
const SYNC_SLOTS = 4;

export function progressFindings(snapshot: Snapshot): Finding[] {
  return [
    ...stuckNodes(snapshot),
    ...ignoredProposers(snapshot),
    ...ownFinalityBehind(snapshot),
    ...nodesBehind(snapshot),
  ];
}

/** What shows that a node's main loop has stopped, if anything does. */
function signOfBeingStuck(snapshot: Snapshot, observed: Observed): string | undefined {
  const { chain, state, past, reading } = observed;
  if (state === "unresponsive" && silentMs(observed) >= MAX_BUSY_MS) {
    return `has not answered for ${roughDuration(silentMs(observed) / 1000)}`;
  }
  if (!chain?.head || snapshot.slot - joinedAtSlot(snapshot, observed) < STUCK_SLOTS) return undefined;
  const slotMs = snapshot.network.secondsPerSlot * 1000;
  const hasStood = (figure: "head" | "clockSlot", slots: number): boolean => {
    const now = past.figures.at(-1)?.[figure];
    return now !== undefined && sampleBefore(past.figures, slots * slotMs)?.[figure] === now;
  };
  const ownSlot = reading?.gauges?.figures.clockSlot ?? 0;
  const hasStoppedCounting = mayHaveWrongClock(observed) ? hasStood("clockSlot", 2) : chain.head.slot <= ownSlot + 1;
  if (clockOffsetOf(snapshot, observed) <= -STUCK_SLOTS && hasStoppedCounting) {
    return `answers, but is still in slot ${ownSlot} during slot ${snapshot.slot}`;
  }
  const hasPeers = reading?.gauges?.peers !== 0 && !snapshot.network.partition?.length;
  return state === "behind" &&
    hasPeers &&
    hasStood("head", LAG_WITH_CAUSE) &&
    missedTurns(snapshot, observed).length > 0
    ? `answers, but its head has stayed at slot ${chain.head.slot} while the others reached slot ${snapshot.head.slot}`
    : undefined;
}

function stuckNodes(snapshot: Snapshot): Finding[] {
  const signs = new Map(snapshot.nodes.map((observed) => [observed, signOfBeingStuck(snapshot, observed)]));
  const nodes = snapshot.nodes.filter((observed) => signs.get(observed));
  const [first] = nodes;
  return findingAbout(nodes, "node-stuck", errorIf(isLagging(snapshot)), {
    cause: `${subject(nodes)} stuck: ${nodes.length > 1 ? first?.node.name : "it"} ${first && signs.get(first)}.`,
    fix: `Keep the evidence with ${suggestCommand("bundle")}, then run ${command("restart --node", nodes)}.`,
  });
}

/** The node's latest turns in a row, newest first, that the head's chain has passed without a block. */
function missedTurns(snapshot: Snapshot, observed: Observed): number[] {
  const { headChain, head, quorum } = snapshot;
  const first = Math.max(headChain.oldestSlot, joinedAtSlot(snapshot, observed) + SYNC_SLOTS);
  const own = new Set(observed.node.validators);
  const missed: number[] = [];
  for (let slot = head.slot; slot >= first && own.size > 0; slot--) {
    if (!own.has(slot % quorum.total)) continue;
    if (headChain.slots.has(slot)) break;
    missed.push(slot);
  }
  return missed;
}

function ignoredProposers(snapshot: Snapshot): Finding[] {
  const turns = new Map(snapshot.nodes.map((one) => [one, one.chain ? missedTurns(snapshot, one) : []]));
  const nodes = snapshot.nodes.filter((observed) => (turns.get(observed)?.length ?? 0) >= MISSED_TURNS);
  const [first] = nodes;
  if (!first) return [];
  const missed = turns.get(first) ?? [];
  const hasBuilt = missed.some((slot) => snapshot.tree.hasBlockIn(slot));
  return findingAbout(nodes, "blocks-ignored", errorIf(isStalled(snapshot)), {
    cause: `${subject(nodes)} online, but the chain has no block from ${nodes.length > 1 ? first.node.name : "it"} in its last ${plural(missed.length, "turn")}, the latest in slot ${missed[0]}. ${hasBuilt ? "It builds them, so the" : "Either it builds none, or the"} other nodes reject them or do not get them in time.${otherBuildHint(snapshot, nodes)}`,
    fix: `${rejectionAdvice()} If there are none, check that ${named(nodes)} can send to the other nodes' UDP ports, and see ${logsCommand(nodes)}.`,
  });
}

function ownFinalityBehind(snapshot: Snapshot): Finding[] {
  const chains = snapshot.nodes.flatMap(({ chain }) =>
    chain?.head ? { head: chain.head.slot, finalized: chain.finalized.slot } : [],
  );
  // One block can move finality a long way, so a node is compared only with those whose head is not newer.
  const expectedOf = ({ chain }: Observed): number =>
    Math.max(0, ...chains.filter(({ head }) => head <= (chain?.head?.slot ?? -1)).map(({ finalized }) => finalized));
  const nodes = snapshot.nodes.filter(
    (observed) =>
      observed.state === "online" &&
      observed.chain &&
      snapshot.finalized.slot - observed.chain.finalized.slot > LAG_WITH_CAUSE &&
      expectedOf(observed) - observed.chain.finalized.slot > LAG_WITH_CAUSE,
  );
  const best = Math.max(...nodes.map(({ chain }) => chain?.finalized.slot ?? 0));
  return findingAbout(nodes, "node-finality-behind", errorIf(isStalled(snapshot)), {
    cause: `${subject(nodes, "follows", "follow")} the head, but ${nodes.length > 1 ? "have" : "has"} finalized only slot ${best}, where the network has finalized slot ${snapshot.finalized.slot}.`,
    fix: `This is probably a bug in the client. Keep the evidence with ${suggestCommand("bundle")}, then sync from a checkpoint with ${command("--restart-client", nodes)}.`,
  });
}

function nodesBehind({ head, nodes: all }: Snapshot): Finding[] {
  const nodes = all.filter(({ state }) => state === "behind");
  const slots = Math.max(...nodes.map(({ chain }) => head.slot - (chain?.head?.slot ?? 0)));
  return findingAbout(nodes, "node-behind", "warning", {
    cause: `${subject(nodes)} ${nodes.length > 1 ? "up to " : ""}${slots} slots behind the head.`,
    fix: `If the gap does not shrink, see ${logsCommand(nodes)}, or sync from a checkpoint with ${command("--restart-client", nodes)}.`,
  });
}
