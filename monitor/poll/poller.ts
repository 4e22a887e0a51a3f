import type { WatchedNode } from "../watched.ts";
import { type HttpClient, isLoopback } from "./http.ts";
import { Prober, type Reading, type Scrapes } from "./probe.ts";

export interface Deadlines {
  /** From then on, a round ends once half of the nodes have answered and answers have stopped coming. */
  readonly softMs: number;
  /** After this long a round ends in any case, and a request times out. */
  readonly hardMs: number;
  /** For how long a node's metrics are used again, where that is not the usual second. */
  readonly gaugesMaxAgeMs?: number;
}

export const DEADLINES: Deadlines = { softMs: 750, hardMs: 2500 };
/** Asking hundreds of nodes at once takes time of our own, which must not count against them. */
const NODES_WITHOUT_EXTRA_TIME = 64;
const MS_PER_EXTRA_NODE = 10;
const FAILURES_BEFORE_BACKOFF = 3;
const FIRST_BACKOFF_MS = 250;
const MAX_BACKOFF_MS = 4000;

interface NodeTracker {
  /** Changes when the node is started, paused or moved, which makes its earlier answers invalid. */
  readonly identity: string;
  readonly scrapes: Scrapes;
  last?: Reading;
  pending?: Reading;
  failures: number;
  askAfter: number;
  isSlow: boolean;
}

/** A node that was not started from here may be run by hand on this machine. Other people's hosts are left alone. */
export function isPolled(node: WatchedNode): boolean {
  if (node.lifecycle === "not-started") return isLoopback(node.apiUrl) && isLoopback(node.metricsUrl);
  return node.lifecycle === "running";
}

/** Asks all nodes at once. An answer that misses its round is used in the next, and its node is not waited for. */
export class Poller {
  readonly #prober: Prober;
  readonly #deadlines: Deadlines;
  #tracks = new Map<string, NodeTracker>();

  constructor(http: HttpClient, deadlines: Deadlines) {
    this.#prober = new Prober(http, deadlines.hardMs, deadlines.softMs, deadlines.gaugesMaxAgeMs);
    this.#deadlines = deadlines;
  }

  async round(nodes: readonly WatchedNode[], signal?: AbortSignal): Promise<Map<string, Reading>> {
    const hardMs = this.#deadlines.hardMs + Math.max(0, nodes.length - NODES_WITHOUT_EXTRA_TIME) * MS_PER_EXTRA_NODE;
    this.#prober.timeoutMs = hardMs;
    const tracks = new Map<string, NodeTracker>();
    const awaited: Promise<void>[] = [];
    for (const node of nodes.filter(isPolled)) {
      const identity = [node.apiUrl, node.metricsUrl, node.lifecycle, node.startedAt, node.resumedAt].join();
      const old = this.#tracks.get(node.name);
      const track =
        old?.identity === identity ? old : { identity, scrapes: {}, failures: 0, askAfter: 0, isSlow: false };
      tracks.set(node.name, track);
      if (track.pending || performance.now() < track.askAfter) continue;
      const asking = this.#ask(node, track);
      if (track.isSlow) asking.catch(() => {});
      else awaited.push(asking);
    }
    this.#tracks = tracks;
    await waitForAnswers(awaited, { ...this.#deadlines, hardMs }, signal);
    return new Map([...tracks].map(([name, track]) => [name, readingOf(track)]));
  }

  async #ask(node: WatchedNode, track: NodeTracker): Promise<void> {
    const reading: Reading = { askedAt: Date.now(), answeredAt: Date.now() };
    track.pending = reading;
    try {
      await this.#prober.probe(node, reading, track.scrapes);
    } finally {
      track.pending = undefined;
    }
    track.last = reading;
    track.isSlow = Date.now() - reading.askedAt >= this.#prober.timeoutMs - 1;
    // A busy node answers only between two proofs, so a request must always be waiting for it.
    track.failures = reading.failure && reading.failure.kind !== "timeout" ? track.failures + 1 : 0;
    const extraFailures = track.failures - FAILURES_BEFORE_BACKOFF;
    track.askAfter =
      extraFailures < 0 ? 0 : performance.now() + Math.min(FIRST_BACKOFF_MS * 2 ** extraFailures, MAX_BACKOFF_MS);
  }
}

function readingOf({ pending, last }: NodeTracker): Reading {
  const isBetter = pending?.failure || (pending?.chain && (pending.chain.head?.root || !last?.chain?.head?.root));
  if (pending && isBetter) return { ...last, failure: undefined, ...pending };
  return last ?? { askedAt: pending?.askedAt ?? Date.now(), answeredAt: Date.now(), failure: { kind: "timeout" } };
}

function waitForAnswers(work: Promise<void>[], { softMs, hardMs }: Deadlines, signal?: AbortSignal): Promise<void> {
  const start = performance.now();
  let lastAnswerAt = start;
  let left = work.length;
  return new Promise((resolve, reject) => {
    const end = (error?: unknown): void => {
      clearInterval(timer);
      if (error) reject(error);
      else resolve();
    };
    const check = (): void => {
      const now = performance.now();
      const isSoftEnd = left <= work.length / 2 && now - start >= softMs && now - lastAnswerAt >= softMs / 3;
      if (signal?.aborted) end(signal.reason);
      else if (left === 0 || isSoftEnd || now - start >= hardMs) end();
    };
    // After a pause of this process, answers that wait in sockets are read before the deadline is judged.
    const timer = setInterval(() => setImmediate(check), 25);
    for (const item of work) {
      item.then(() => {
        lastAnswerAt = performance.now();
        if (--left === 0) end();
      }, end);
    }
    check();
  });
}
