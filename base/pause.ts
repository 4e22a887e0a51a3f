import { setTimeout as sleep } from "node:timers/promises";

/** Sleeps, and throws the signal's own reason when it aborts. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(Math.max(0, ms), undefined, { signal }).catch(() => signal?.throwIfAborted());
}

/** The result of `work`, or `undefined` if it takes longer. The work itself goes on. */
export function withinTime<T>(work: Promise<T>, ms: number): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
