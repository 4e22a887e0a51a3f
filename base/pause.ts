import { setTimeout as sleep } from "node:timers/promises";

/** Sleeps, and throws the signal's own reason when it aborts. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(Math.max(0, ms), undefined, { signal }).catch(() => signal?.throwIfAborted());
}
