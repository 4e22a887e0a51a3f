import { BlockTree } from "./block-tree.ts";
import { diagnose } from "./findings/diagnose.ts";
import { causeOfStall } from "./findings/finality.ts";
import { OlderBlocks } from "./older-blocks.ts";
import { HttpClient } from "./poll/http.ts";
import { Metrics } from "./poll/parse-metrics.ts";
import { DEADLINES, type Deadlines, isPolled, Poller } from "./poll/poller.ts";
import type { Reading } from "./poll/probe.ts";
import { MAX_TEXT_BYTES, METRICS } from "./poll/routes.ts";
import { nodeStatus, type Snapshot, takeSnapshot } from "./snapshot.ts";
import type { Status } from "./status.ts";
import type { WatchedNetwork, WatchedSource } from "./watched.ts";

export interface Round {
  readonly snapshot: Snapshot;
  readonly status: Status;
}

/** `metrics.value(name)` is `undefined` for a series that the node does not report. */
export type MetricsAnswer =
  | { readonly outcome: "answered"; readonly metrics: Pick<Metrics, "value" | "names"> }
  | { readonly outcome: "timed-out" | "unavailable" };

export interface Monitor {
  /** Asks every node. `undefined` while no node is started. */
  status(signal?: AbortSignal): Promise<Status | undefined>;
  /** The same, with the answers that the status was made from. */
  round(signal?: AbortSignal): Promise<Round | undefined>;
  /** One fresh scrape of a node. */
  metrics(nodeName: string, signal?: AbortSignal): Promise<MetricsAnswer>;
  close(): void;
}

/** The pause between the rounds of a command that follows the chain. Some real clients log every request. */
export function roundGapMs(network: { readonly secondsPerSlot: number } | undefined): number {
  return (network?.secondsPerSlot ?? 0) >= 4 ? 1000 : 250;
}

/** Turns each round's answers into a status, with what earlier rounds showed of the same chain. */
class ChainTracker {
  readonly #tree = new BlockTree();
  readonly #olderBlocks: OlderBlocks;
  #previous: Snapshot | undefined;
  #lastTroubleSlot = Number.NEGATIVE_INFINITY;

  constructor(olderBlocks: OlderBlocks) {
    this.#olderBlocks = olderBlocks;
  }

  async update(network: WatchedNetwork, readings: ReadonlyMap<string, Reading>, at: number): Promise<Round> {
    const snapshot = takeSnapshot(network, readings, this.#tree, at, this.#previous);
    await this.#olderBlocks.fillIn(snapshot);
    const findings = diagnose(snapshot, this.#lastTroubleSlot);
    const { slot, head, justified, finalized, quorum } = snapshot;
    if (causeOfStall(findings) || network.partition?.length) this.#lastTroubleSlot = slot;
    this.#previous = snapshot;
    const nodes = snapshot.nodes.map(nodeStatus);
    return { snapshot, status: { slot, head, justified, finalized, quorum, nodes, findings } };
  }
}

export function createMonitor(source: WatchedSource, deadlines: Deadlines = DEADLINES): Monitor {
  const http = new HttpClient();
  let chain: { id: string; poller: Poller; tracker: ChainTracker } | undefined;
  let queue: Promise<unknown> = Promise.resolve();

  async function poll(signal?: AbortSignal): Promise<Round | undefined> {
    signal?.throwIfAborted();
    const network = await source();
    if (!network) return undefined;
    const id = `${network.genesisRoot} ${network.genesisTime}`;
    if (chain?.id !== id) {
      chain = { id, poller: new Poller(http, deadlines), tracker: new ChainTracker(new OlderBlocks(http, deadlines)) };
    }
    return chain.tracker.update(network, await chain.poller.round(network.nodes, signal), Date.now());
  }

  /** Rounds run one at a time: one that began during another would find every node already being asked. */
  function round(signal?: AbortSignal): Promise<Round | undefined> {
    const result = queue.then(() => poll(signal));
    queue = result.catch(() => {});
    return result;
  }

  return {
    round,
    status: async (signal) => (await round(signal))?.status,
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
    close: () => http.close(),
  };
}
