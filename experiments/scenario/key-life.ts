import { SpinNodeError } from "../../base/errors.ts";
import { FINALIZING_SLOTS, LONGER_KEYS_FIX } from "../../config/key-life.ts";
import { formatProblem } from "../../config/yaml/problems.ts";
import type { Scenario, WrittenAction } from "./format.ts";

export function refuseTooShortKeys(scenario: Scenario, firstSlot: number, activeEpoch: number): void {
  const end = 2 ** activeEpoch;
  const late = firstStepPast(scenario, firstSlot, end - 1);
  if (!late) return;
  const message = `This step cannot end before slot ${late.slot}, but the validator keys end at slot ${end}.`;
  const reason = formatProblem(scenario.file, { line: late.line, path: "", message });
  throw new SpinNodeError("keys-expired", { reason, fix: LONGER_KEYS_FIX });
}

/** The first step that must run past `lastSlot`, even if every step ends as early as it can. */
export function firstStepPast(
  { steps }: Scenario,
  firstSlot: number,
  lastSlot: number,
): { line: number; slot: number } | undefined {
  let slot = firstSlot;
  for (const { line, action } of steps) {
    slot = earliestEnd(action, slot);
    if (slot > lastSlot) return { line, slot };
  }
  return undefined;
}

function earliestEnd(action: WrittenAction, start: number): number {
  if (action.kind === "wait" || action.kind === "measure") return start + action.slots;
  if (action.kind !== "expect") return start;
  const { condition } = action;
  const met = condition.subject === "finalized" ? Math.max(start, condition.slot + FINALIZING_SLOTS) : start;
  return met + (action.for ?? 0);
}
