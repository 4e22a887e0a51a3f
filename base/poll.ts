import { pause } from "./pause.ts";

export interface PollOptions {
  readonly everyMs: number;
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** Calls `isDone` until it is true. Returns false on a timeout. An abort throws the signal's reason. */
export async function pollUntil(isDone: () => boolean | Promise<boolean>, options: PollOptions): Promise<boolean> {
  const deadline = Date.now() + (options.timeoutMs ?? Number.POSITIVE_INFINITY);
  for (;;) {
    options.signal?.throwIfAborted();
    if (await isDone()) return true;
    if (Date.now() >= deadline) return false;
    await pause(options.everyMs, options.signal);
  }
}
