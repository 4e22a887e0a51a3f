// Trouble is a warning while finality keeps up, and an error once finality shows it.
import { nextJustifiable } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Severity } from "../status.ts";

/** An ideal network finalizes 3 slots behind its head; each missed block adds a few. */
export const LAG_WITH_CAUSE = 8;
export const LAG_WITHOUT_CAUSE = 12;
/** From a slot's block to the block that justifies it. */
const JUSTIFYING_SLOTS = 3;
const MISSED_CHANCES = 3;

export const isLagging = ({ lag }: Snapshot): boolean => lag >= LAG_WITH_CAUSE;

/** Finality is far behind, and not on its way back. */
export const isStalled = (snapshot: Snapshot): boolean => snapshot.lag >= LAG_WITHOUT_CAUSE && !isJustifying(snapshot);

export const errorIf = (isError: boolean): Severity => (isError ? "error" : "warning");

/** Justifiable slots get rarer as finality falls behind, so the justified slot's age is counted in them. */
export function isJustifying({ slot, justified, finalized }: Snapshot): boolean {
  let chance = justified.slot;
  for (let missed = 0; missed < MISSED_CHANCES; missed++) chance = nextJustifiable(chance, finalized.slot);
  return justified.slot > finalized.slot && chance + JUSTIFYING_SLOTS > slot;
}
