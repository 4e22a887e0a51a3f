import { nextJustifiable } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding, FindingCode } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { arrivalSlot } from "./nodes.ts";
import { named, namesOf, PARTITIONED, seeLogs, subject } from "./phrases.ts";
import { slowProvers } from "./slowness.ts";

/** An ideal network finalizes 3 slots behind its head; each missed block adds a few. */
const LAG_WITH_CAUSE = 8;
const LAG_WITHOUT_CAUSE = 12;
/** From a slot's block to the block that justifies it. */
const JUSTIFYING_SLOTS = 3;
const MISSED_CHANCES = 3;
const RECOVERY_SLOTS = 12;
const CAUSES: readonly FindingCode[] = ["no-supermajority", "no-aggregator", "fork"];

export function isLagging({ slot, finalized, nodes }: Snapshot): boolean {
  return slot - finalized.slot >= LAG_WITH_CAUSE && nodes.some(({ state }) => state !== "starting");
}

export function causeOfStall(findings: readonly Finding[]): Finding | undefined {
  return findings.find(({ code, severity }) => severity === "error" && CAUSES.includes(code));
}

/** `troubledUntil` is the last slot in which an earlier round saw a cause. */
export function finalityFindings(snapshot: Snapshot, others: readonly Finding[], troubledUntil: number): Finding[] {
  const { slot, finalized, justified, nodes, network } = snapshot;
  // With no node to ask, the finalized slot is unknown rather than old.
  if (!nodes.some(({ chain }) => chain) || !isLagging(snapshot)) return [];
  const lag = slot - finalized.slot;
  const stalled = (cause: string, names: readonly string[] = []): Finding[] => {
    const message = `Finality has stalled for ${lag} slots: ${cause}`;
    return [{ code: "finality-stalled", severity: "error", nodes: names, message }];
  };
  const cause = causeOfStall(others);
  if (cause) return stalled(lowerFirst(cause.message), cause.nodes);
  if (lag < LAG_WITHOUT_CAUSE) return [];
  if (network.partition?.length && !isJustifying(snapshot)) {
    return stalled(PARTITIONED);
  }
  const slow = slowProvers(snapshot);
  const brake = slow ? `. Also, ${slow.text}` : "";
  if (isJustifying(snapshot) || hasJustRecovered(snapshot, troubledUntil)) {
    const message = `Finality is ${lag} slots behind and recovering: it needs two justifiable slots in a row, and the next is slot ${nextJustifiable(slot, finalized.slot)}`;

    return [
      { code: "finality-stalled", severity: "warning", nodes: namesOf(slow?.nodes ?? []), message: message + brake },
    ];
  }

  const suspect = others.find(({ severity, code }) => severity !== "info" && code !== "keys-expiring");
  if (suspect) return stalled(lowerFirst(suspect.message) + brake, suspect.nodes);
  if (slow) return stalled(slow.text, namesOf(slow.nodes));
  const everyLog = "Look for rejected blocks and votes in `spin-node logs --node all`";
  if (slot - snapshot.head.slot >= LAG_WITH_CAUSE) {
    return stalled(`no block has come since slot ${snapshot.head.slot}. ${everyLog}`);
  }
  const empty = emptySlots(snapshot);
  const idle = proposersOf(
    snapshot,
    empty.filter((past) => !snapshot.tree.hasBlockIn(past)),
  );
  if (idle.length > 0) {
    const fix = `Just after a pause that passes by itself; else see ${seeLogs(idle)}`;
    return stalled(
      `${subject(idle)} online but proposed no block lately, and may not be voting. ${fix}`,
      namesOf(idle),
    );
  }
  const late = proposersOf(snapshot, empty);
  if (late.length > 0) {
    const fix = `Check the load and the clock there, and see ${seeLogs(late)}`;
    return stalled(`the chain passes over blocks of ${named(late)}, which may come too late. ${fix}`, namesOf(late));
  }
  return stalled(`blocks come, but nothing was justified after slot ${justified.slot}. ${everyLog}`);
}

/** Only our own opening words are lowered: a node's name keeps its case. */
function lowerFirst(message: string): string {
  return message.replace(/^(The|Subnets?|Conflicting) /, (word) => word.toLowerCase());
}

/** Justifiable slots thin out as finality falls behind, so the justified slot's age is counted in them. */
function isJustifying({ slot, justified, finalized }: Snapshot): boolean {
  let chance = justified.slot;
  for (let missed = 0; missed < MISSED_CHANCES; missed++) chance = nextJustifiable(chance, finalized.slot);
  return justified.slot > finalized.slot && chance + JUSTIFYING_SLOTS > slot;
}

function hasJustRecovered(snapshot: Snapshot, troubledUntil: number): boolean {
  const { slot, nodes } = snapshot;
  const since = slot - RECOVERY_SLOTS;
  const online = nodes.filter(({ chain }) => chain);
  if (troubledUntil > since || online.some((observed) => arrivalSlot(snapshot, observed) > since)) return true;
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
