import { setTimeout as sleep } from "node:timers/promises";

/** Waits for `probe` to give something truthy, and gives that. */
export async function until(what, probe, timeoutMs = 90_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Timed out waiting until ${what}`);
    await sleep(100);
  }
}
