const TIMEOUT_MS = 30_000;
/** An old verdict must not stay on the screen as if it were current. */
const SILENCE_MS = 5000;

export interface Polling<T> {
  readonly everyMs: number;
  readonly signal: AbortSignal;
  /** Not called for an answer that is the same as the one before. */
  onAnswer(answer: T): void;
  /** The server has failed, or is slow. */
  onSilence?(lastAnswerAt: Date | undefined): void;
}

/** Asks again and again, until `signal` aborts. */
export async function poll<T>(path: string, query: Record<string, string>, polling: Polling<T>): Promise<void> {
  const { everyMs, signal, onAnswer, onSilence } = polling;
  let last: string | undefined;
  let lastAnswerAt: Date | undefined;
  const reportSilence = (): void => {
    last = undefined;
    if (!signal.aborted) onSilence?.(lastAnswerAt);
  };
  while (!signal.aborted) {
    const timer = setTimeout(reportSilence, SILENCE_MS);
    const text = await fetch(`${path}?${new URLSearchParams(query)}`, {
      signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
    })
      .then((response) => (response.ok ? response.text() : undefined))
      .catch(() => undefined);
    clearTimeout(timer);
    if (text === undefined) reportSilence();
    else lastAnswerAt = new Date();
    try {
      if (text !== undefined && text !== last && !signal.aborted) onAnswer(JSON.parse(text) as T);
    } catch (error) {
      // One answer that cannot be drawn must not end the updates.
      reportError(error);
    }
    last = text;
    await new Promise((resolve) => setTimeout(resolve, everyMs));
  }
}
