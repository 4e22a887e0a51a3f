// The URL is a secret, so no message here quotes it, or an error that might.
import { unescape as unescapeUrl } from "node:querystring";
import { systemCodeOf } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";

const TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
const MAX_WAITING = 20;

export interface PostFailure {
  /** Such as "it answered 404". */
  readonly reason: string;
  readonly isTransient: boolean;
}

/** Posts `{"text": …}`, which Slack and its imitators take. It follows no redirect. */
export async function postText(url: URL, text: string, signal?: AbortSignal): Promise<PostFailure | undefined> {
  const target = Object.assign(new URL(url), { username: "", password: "" });
  const login = url.username && Buffer.from(unescapeUrl(`${url.username}:${url.password}`)).toString("base64");
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const { ok, status, body } = await fetch(target, {
      method: "POST",
      headers: { "content-type": "application/json", ...(login && { authorization: `Basic ${login}` }) },
      body: JSON.stringify({ text }),
      redirect: "manual",
      signal: AbortSignal.any([timeout, ...(signal ? [signal] : [])]),
    });
    await body?.cancel();
    return ok
      ? undefined
      : { reason: `it answered ${status}`, isTransient: status >= 500 || [408, 429].includes(status) };
  } catch (error) {
    const code = systemCodeOf((error as Error).cause);
    const reason = timeout.aborted ? `it did not answer in ${TIMEOUT_MS / 1000} s` : "it could not be reached";
    return { reason: code ? `${reason} (${code})` : reason, isTransient: true };
  }
}

/** Sends messages in order, in the background, and tries again for as long as a failure may pass. */
export class Webhook {
  readonly #url: URL;
  readonly #waiting: string[] = [];
  readonly #stop = new AbortController();
  #isSending = false;

  constructor(
    url: URL,
    private readonly warn: (message: string) => void,
  ) {
    this.#url = url;
  }

  send(text: string): void {
    this.#waiting.push(text);
    if (this.#waiting.length > MAX_WAITING) this.#waiting.shift();
    if (!this.#isSending) void this.#sendAll();
  }

  /** Drops what was not sent. */
  close(): void {
    this.#stop.abort();
  }

  async #sendAll(): Promise<void> {
    this.#isSending = true;
    for (let text = this.#waiting.shift(); text !== undefined; text = this.#waiting.shift()) await this.#deliver(text);
    this.#isSending = false;
  }

  async #deliver(text: string): Promise<void> {
    const { signal } = this.#stop;
    for (let delayMs = FIRST_RETRY_MS; !signal.aborted; delayMs = Math.min(2 * delayMs, LONGEST_RETRY_MS)) {
      const failure = await postText(this.#url, text, signal);
      if (!failure || signal.aborted) return;
      const next = failure.isTransient
        ? "It is tried again until it arrives."
        : "It is dropped. Check the webhook's URL.";
      if (delayMs === FIRST_RETRY_MS || !failure.isTransient)
        this.warn(`The webhook did not take an alert: ${failure.reason}. ${next}`);
      if (!failure.isTransient) return;
      await pause(delayMs, signal).catch(() => {});
    }
  }
}
