import { nextJustifiable } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding, FindingCode } from "../status.ts";
import { arrivalSlot } from "./nodes.ts";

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
    return stalled("the network is partitioned, which `spin-node heal` ends");
  }
  if (isJustifying(snapshot) || hasJustRecovered(snapshot, troubledUntil)) {
    const message = `Finality is ${lag} slots behind and recovering: it needs two justifiable slots in a row, and the next is slot ${nextJustifiable(slot, finalized.slot)}`;
    return [{ code: "finality-stalled", severity: "warning", nodes: [], message }];
  }
  const suspect = others.find(({ severity, code }) => severity !== "info" && code !== "keys-expiring");
  if (suspect) return stalled(lowerFirst(suspect.message), suspect.nodes);
  const symptom =
    slot - snapshot.head.slot >= LAG_WITH_CAUSE
      ? `no block has come since slot ${snapshot.head.slot}`
      : `blocks come, but nothing was justified after slot ${justified.slot}`;
  return stalled(`${symptom}. Look for rejected blocks and votes in \`spin-node logs --node all\``);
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
  const { slot, nodes, tree, head, quorum } = snapshot;
  const since = slot - RECOVERY_SLOTS;
  const online = nodes.filter(({ chain }) => chain);
  if (troubledUntil > since || online.some((observed) => arrivalSlot(snapshot, observed) > since)) return true;
  // Without history: two thirds vote for a fresh block, and a validator that is online now missed its turn lately.
  if (!online.some(({ chain }) => (chain?.safeSlot ?? 0) >= slot - LAG_WITH_CAUSE)) return false;
  const filled = new Set([...tree.ancestry(head.root)].map((block) => block.slot));
  const present = new Set(online.flatMap(({ node }) => node.validators));
  const recent = Array.from({ length: Math.max(0, head.slot - since) }, (_, index) => head.slot - index);
  return filled.size > 0 && recent.some((past) => !filled.has(past) && present.has(past % quorum.total));
}
