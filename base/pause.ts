import { setTimeout as sleep } from "node:timers/promises";

/** Sleeps, and throws the signal's own reason when it aborts. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(Math.max(0, ms), undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** Between the rounds of a command that follows the chain. Real clients have long slots, and some log every request. */
export function roundGapMs(network: { readonly secondsPerSlot: number } | undefined): number {
  return (network?.secondsPerSlot ?? 0) >= 4 ? 1000 : 250;
}
