import { SpinNodeError } from "../../base/errors.ts";
import { FINALIZING_SLOTS, LONGER_KEYS_FIX } from "../../config/key-life.ts";
import { formatProblem } from "../../config/yaml/problems.ts";
import type { Scenario, WrittenAction } from "./format.ts";

/** Refuses a scenario that must run past the last slot of its keys, even if every step ends as early as it can. */
export function refuseTooShortKeys({ file, steps }: Scenario, firstSlot: number, activeEpoch: number): void {
  const end = 2 ** activeEpoch;
  let slot = firstSlot;
  for (const { line, action } of steps) {
    slot = earliestEnd(action, slot);
    if (slot < end) continue;
    const message = `This step cannot end before slot ${slot}, but the validator keys end at slot ${end}.`;
    const reason = formatProblem(file, { line, path: "", message });
    throw new SpinNodeError("keys-expired", { reason, fix: LONGER_KEYS_FIX });
  }
}

function earliestEnd(action: WrittenAction, start: number): number {
  if (action.kind === "wait" || action.kind === "measure") return start + action.slots;
  if (action.kind !== "expect") return start;
  const { condition } = action;
  const met = condition.subject === "finalized" ? Math.max(start, condition.slot + FINALIZING_SLOTS) : start;
  return met + (action.for ?? 0);
}
