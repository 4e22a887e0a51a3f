import type { Expectation, Names } from "../format.ts";
import { type ExpectedNetwork, longestProposerGap } from "../resolve/expected-network.ts";
import type { Evaluation } from "./evaluation.ts";

const BASE_SLOTS = 30;
/** Gossipsub ignores a peer that has left for this long. */
const GOSSIP_SECONDS = 60;
/** Votes that were network before a fault can move finality for so many slots more. */
const SETTLING_SLOTS = 20;
const STALL_SLOTS = 10;
/** A busy node misses a request now and then. A longer silence ends a step that has no time left. */
const SILENCE_SECONDS = 15;

export interface StepStart {
  readonly network: ExpectedNetwork;
  readonly slot: number;
  readonly finalizedSlot: number;
  readonly secondsPerSlot: number;
  readonly isAfterFault: boolean;
}

/** A condition must begin to hold `within` so many slots, and then hold `for` so many. */
export interface Limits {
  readonly within: number;
  readonly for: number;
}

export function limitsOf(step: Expectation<Names>, now: StepStart): Limits {
  const { condition } = step;
  const trend = "trend" in condition ? condition.trend : undefined;
  if (trend === "stalled") {
    // Slots that stay empty because their proposer is down do not count as a stall.
    return { within: step.within ?? SETTLING_SLOTS, for: step.for ?? STALL_SLOTS + longestProposerGap(now.network) };
  }
  const toCome = condition.subject === "finalized" ? Math.max(0, condition.slot - Math.floor(now.slot)) : 0;
  const within = step.for === undefined || trend ? toCome + defaultSlotLimit(now) : 0;
  return { within: step.within ?? within, for: step.for ?? 0 };
}

/**
 * Justifiable slots lie about √lag apart, and recovery takes a few of them: up to 20 slots after a stall of 100.
 * This allows for twice that, on top of the base.
 */
function defaultSlotLimit({ network, slot, finalizedSlot, secondsPerSlot, isAfterFault }: StepStart): number {
  const recovery = 4 * Math.sqrt(Math.max(0, slot - finalizedSlot));
  const gossip = isAfterFault ? GOSSIP_SECONDS / secondsPerSlot : 0;
  return Math.ceil(BASE_SLOTS + recovery + gossip + 2 * longestProposerGap(network));
}

/** Returns a function that takes each round's evaluation and slot, and says whether the step is over. */
export function stepTimer(
  limits: Limits,
  start: number,
  secondsPerSlot: number,
): (evaluation: Evaluation, slot: number) => boolean {
  let metSince: number | undefined;
  let silentSince: number | undefined;
  return ({ is, asOf }, slot) => {
    if (is === "met") {
      silentSince = undefined;
      metSince ??= slot;
      return (asOf ?? slot) - metSince >= limits.for;
    }
    silentSince = is === "unmet" ? undefined : (silentSince ?? slot);
    if (silentSince !== undefined && (slot - silentSince) * secondsPerSlot < SILENCE_SECONDS) return false;
    metSince = undefined;
    return slot - start >= limits.within;
  };
}
