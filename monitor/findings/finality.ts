import { suggestCommand } from "../../base/suggest-command.ts";
import { nextJustifiable } from "../chain.ts";
import { isLagging, joinedAtSlot, LAG_WITH_CAUSE, type Snapshot } from "../snapshot.ts";
import type { Finding, FindingCode } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { type Diagnosis, finding, namesOf } from "./finding.ts";
import { healAdvice, logsCommand, named, subject } from "./phrases.ts";
import { slowProvers } from "./slowness.ts";

const LAG_WITHOUT_CAUSE = 12;
/** From a slot's block to the block that justifies it. */
const JUSTIFYING_SLOTS = 3;
const MISSED_CHANCES = 3;
const RECOVERY_SLOTS = 12;
const CAUSES: readonly FindingCode[] = ["keys-expiring", "no-supermajority", "no-aggregator", "fork"];

type StallCause = Diagnosis & Partial<Pick<Finding, "code" | "nodes">>;

export function causeOfStall(findings: readonly Finding[]): Finding | undefined {
  const causes = findings.filter(({ code, severity }) => severity === "error" && CAUSES.includes(code));
  // Once the keys have ended, no other repair helps.
  return causes.find(({ code }) => code === "keys-expiring") ?? causes[0];
}

/** `lastTroubleSlot` is the last slot in which an earlier round saw a cause. */
export function finalityFindings(snapshot: Snapshot, others: readonly Finding[], lastTroubleSlot: number): Finding[] {
  const { slot, finalized, nodes, network } = snapshot;
  // With no node to ask, the finalized slot is unknown rather than old.
  if (!nodes.some(({ chain }) => chain) || !isLagging(snapshot)) return [];
  const lag = slot - finalized.slot;
  const stalled = ({ cause, fix, nodes = [], code }: StallCause): Finding[] => {
    const text = { cause: `Finality has stalled for ${lag} slots: ${cause}`, fix };
    return [{ ...finding("finality-stalled", "error", nodes, text), ...(code && { causedBy: [code] }) }];
  };

  const known = causeOfStall(others);
  if (known) return stalled(known);
  if (lag < LAG_WITHOUT_CAUSE) return [];
  if (network.partition?.length && !isJustifying(snapshot)) {
    return stalled({ cause: "the network is partitioned.", fix: healAdvice() });
  }
  const slow = slowProvers(snapshot);
  const withSlow = (text: Diagnosis): Diagnosis =>
    slow ? { cause: `${text.cause} Also, ${slow.cause}`, fix: `${text.fix} ${slow.fix}` } : text;
  if (isJustifying(snapshot) || hasJustRecovered(snapshot, lastTroubleSlot)) {
    const cause = `Finality is ${lag} slots behind and recovering. It needs two justifiable slots in a row, and the next is slot ${nextJustifiable(slot, finalized.slot)}.`;
    const fix = `Run ${suggestCommand("wait")} to see it catch up.`;
    return [finding("finality-stalled", "warning", slow?.nodes ?? [], withSlow({ cause, fix }))];
  }
  const suspect = others.find(({ severity, code }) => severity !== "info" && code !== "keys-expiring");
  return stalled(suspect ? { ...suspect, ...withSlow(suspect) } : (slow ?? causeFromBlocks(snapshot)));
}

/** The last resort: what the chain itself shows. */
function causeFromBlocks(snapshot: Snapshot): StallCause {
  const { slot, head, justified, tree } = snapshot;
  const fix = `Look for rejected blocks and votes in ${suggestCommand("logs", "--node", "all")}.`;
  if (slot - head.slot >= LAG_WITH_CAUSE) return { cause: `no block has come since slot ${head.slot}.`, fix };
  const empty = emptySlots(snapshot);
  const idle = proposersOf(
    snapshot,
    empty.filter((past) => !tree.hasBlockIn(past)),
  );
  if (idle.length > 0) {
    return {
      nodes: namesOf(idle),
      cause: `${subject(idle)} online but proposed no block lately, and may not be voting.`,
      fix: `Just after a pause, wait a few slots. Otherwise see ${logsCommand(idle)}.`,
    };
  }
  const late = proposersOf(snapshot, empty);
  if (late.length > 0) {
    return {
      nodes: namesOf(late),
      cause: `the chain passes over blocks of ${named(late)}, which may come too late.`,
      fix: `Check the load and the clock there, and see ${logsCommand(late)}.`,
    };
  }
  return { cause: `blocks come, but nothing was justified after slot ${justified.slot}.`, fix };
}

/** Justifiable slots get rarer as finality falls behind, so the justified slot's age is counted in them. */
function isJustifying({ slot, justified, finalized }: Snapshot): boolean {
  let chance = justified.slot;
  for (let missed = 0; missed < MISSED_CHANCES; missed++) chance = nextJustifiable(chance, finalized.slot);
  return justified.slot > finalized.slot && chance + JUSTIFYING_SLOTS > slot;
}

function hasJustRecovered(snapshot: Snapshot, lastTroubleSlot: number): boolean {
  const { slot, nodes } = snapshot;
  const since = slot - RECOVERY_SLOTS;
  const online = nodes.filter(({ chain }) => chain);
  if (lastTroubleSlot > since || online.some((observed) => joinedAtSlot(snapshot, observed) > since)) return true;
  // Without history: two thirds vote for a fresh block, and a validator that is online now missed its turn lately.
  const areVotesBack = online.some(({ chain }) => (chain?.safeSlot ?? 0) >= slot - LAG_WITH_CAUSE);
  return areVotesBack && proposersOf(snapshot, emptySlots(snapshot)).length > 0;
}

/** The recent slots in which the head's chain has no block. */
function emptySlots({ slot, tree, head }: Snapshot): number[] {
  const filled = new Set([...tree.ancestry(head.root)].map((block) => block.slot));
  const recent = Array.from({ length: RECOVERY_SLOTS - 1 }, (_, index) => slot - 1 - index);
  return recent.filter((past) => filled.size > 0 && !filled.has(past));
}

/** The nodes that are online now, and whose turn it was in one of these slots. */
function proposersOf({ nodes, quorum }: Snapshot, slots: readonly number[]): Observed[] {
  const turns = new Set(slots.map((past) => past % quorum.total));
  return nodes.filter(({ chain, node }) => chain && node.validators.some((index) => turns.has(index)));
}
