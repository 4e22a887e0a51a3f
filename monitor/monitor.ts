import { requireOpenFiles } from "../base/files/open-files.ts";
import { pause } from "../base/pause.ts";
import { ChainTracker, chainIdOf, type Round } from "./chain-tracker.ts";
import { isProverInDoubt, lacksCpuFigure, MAX_LOOK_MS } from "./closer-look.ts";
import { MIN_CPU_SPAN_MS } from "./history/history.ts";
import { HttpClient } from "./poll/http.ts";
import { Metrics } from "./poll/parse-metrics.ts";
import { DEADLINES, type Deadlines, isPolled } from "./poll/poller.ts";
import { MAX_TEXT_BYTES, METRICS } from "./poll/routes.ts";
import type { Status } from "./status.ts";
import type { WatchedSource } from "./watched.ts";

export type { Round };

/** `metrics.value(name)` is `undefined` for a series that the node does not report. */
export type MetricsAnswer =
  | { readonly outcome: "answered"; readonly metrics: Pick<Metrics, "value" | "names"> }
  | { readonly outcome: "timed-out" | "unavailable" };

export interface Monitor {
  /** Asks every node. `undefined` while no node is started. The first call may watch for a few seconds. */
  status(signal?: AbortSignal): Promise<Status | undefined>;
  /** One round, with the answers that its status was made from. */
  round(signal?: AbortSignal): Promise<Round | undefined>;
  /** One fresh scrape of a node. */
  metrics(nodeName: string, signal?: AbortSignal): Promise<MetricsAnswer>;
  close(): void;
}

const CONNECTIONS_PER_NODE = 3;

/** The pause between the rounds of a command that follows the chain. Some real clients log every request. */
export function roundGapMs(network: { readonly secondsPerSlot: number } | undefined): number {
  return (network?.secondsPerSlot ?? 0) >= 4 ? 1000 : 250;
}

export function createMonitor(source: WatchedSource, deadlines: Deadlines = DEADLINES): Monitor {
  const http = new HttpClient();
  let tracker: ChainTracker | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let hasLooked = false;

  async function poll(signal?: AbortSignal): Promise<Round | undefined> {
    signal?.throwIfAborted();
    const network = await source();
    if (!network) return undefined;
    if (tracker?.chainId !== chainIdOf(network)) {
      // A connection that cannot be opened here would look like a node that does not answer.
      const count = network.nodes.filter(isPolled).length;
      await requireOpenFiles(CONNECTIONS_PER_NODE * count, `Asking ${count} nodes`);
      tracker = new ChainTracker(network, http, deadlines);
    }
    return tracker.round(network, signal);
  }

  /** Rounds run one at a time: one that began during another would find every node already being asked. */
  function round(signal?: AbortSignal): Promise<Round | undefined> {
    const result = queue.then(() => poll(signal));
    queue = result.catch(() => {});
    return result;
  }

  async function closerLook(first: Round, signal?: AbortSignal): Promise<Round | undefined> {
    const deadline = performance.now() + MAX_LOOK_MS;
    let latest: Round | undefined = first;
    const lookAgain = async (waitMs: number): Promise<void> => {
      await pause(waitMs, signal);
      latest = await round(signal);
    };
    if (lacksCpuFigure(first.snapshot)) await lookAgain(MIN_CPU_SPAN_MS);
    while (latest && performance.now() < deadline && isProverInDoubt(latest.snapshot, latest.status.findings)) {
      await lookAgain(MIN_CPU_SPAN_MS);
    }
    return latest;
  }

  return {
    round,
    async status(signal) {
      const [first, isFirst] = [await round(signal), !hasLooked];
      hasLooked = true;
      return (first && isFirst ? await closerLook(first, signal) : first)?.status;
    },
    async metrics(nodeName, signal) {
      const node = (await source())?.nodes.find(({ name }) => name === nodeName);
      if (!node || !isPolled(node)) return { outcome: "unavailable" };
      const options = { maxBytes: MAX_TEXT_BYTES, timeoutMs: deadlines.hardMs };
      const answer = await http.get(node.metricsUrl + METRICS, {
        ...options,
        signal: signal && AbortSignal.any([signal]),
      });
      signal?.throwIfAborted();
      if (answer.status === 200) return { outcome: "answered", metrics: new Metrics(answer.body.toString(), node.api) };
      return { outcome: answer.failure === "timeout" ? "timed-out" : "unavailable" };
    },
    close() {
      http.close();
      tracker?.save();
    },
  };
}
