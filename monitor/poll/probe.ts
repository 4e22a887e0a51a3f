import type { ChainView } from "../chain.ts";
import type { WatchedNode } from "../watched.ts";
import type { Figures } from "./figures.ts";
import { readFigures } from "./figures.ts";
import type { Answer, FailureKind, HttpClient } from "./http.ts";
import { MalformedAnswer, parseCheckpoint, parseForkChoice, parseSlotPair, tryParse } from "./parse-json.ts";
import { Metrics } from "./parse-metrics.ts";
import { parseStatePrefix, STATE_PREFIX_BYTES } from "./parse-state.ts";
import { FINALIZED_STATE, FORK_CHOICE, JUSTIFIED, MAX_SSZ_BYTES, MAX_TEXT_BYTES, METRICS, SSZ } from "./routes.ts";
import { SideRequest } from "./side-request.ts";

export interface Failure {
  /** `no-slots`: it answers, but on no route that gives its slots. */
  readonly kind: FailureKind | "malformed" | "no-slots";
  readonly detail?: string;
}

/** What one node said, before any check against the network. It has a `chain` or a `failure`. */
export interface Reading {
  /** Unix milliseconds. */
  askedAt: number;
  answeredAt: number;
  chain?: ChainView;
  failure?: Failure;
  genesisTime?: number;
  gauges?: Gauges;
}

export interface Gauges {
  readonly askedAt: number;
  readonly answeredAt: number;
  readonly peers?: number;
  readonly isAggregator?: boolean;
  readonly figures: Figures;
  readonly chain?: ChainView;
}

/** A node's latest scrape of its metrics, which is kept between rounds. */
export interface Scrapes {
  current?: SideRequest<Gauges | undefined>;
  previous?: Gauges;
}

const MAX_KNOWN_ROOTS = 512;
/** The wait before asking again for a genesis time. The request is costly: a node serializes its whole state. */
const ASK_AGAIN_MS = 5000;
/** A client's metrics are far larger than its fork choice, so they are asked for less often. */
const GAUGES_MAX_AGE_MS = 1000;

/** Asks one node at a time for its chain, through the best route that it has. */
export class Prober {
  readonly #http: HttpClient;
  /** For each request. */
  timeoutMs: number;
  readonly #maxWaitMs: number;
  readonly #gaugesMaxAgeMs: number;
  /** By block root. All nodes that have a block share its genesis, so only one of them is asked. */
  readonly #genesisTimes = new Map<string, SideRequest<number | undefined>>();

  constructor(http: HttpClient, timeoutMs: number, maxWaitMs: number, gaugesMaxAgeMs = GAUGES_MAX_AGE_MS) {
    this.#http = http;
    this.timeoutMs = timeoutMs;
    this.#maxWaitMs = maxWaitMs;
    this.#gaugesMaxAgeMs = gaugesMaxAgeMs;
  }

  /** Fills `reading` as answers come, so that a round that ends early can use what has arrived. */
  async probe(node: WatchedNode, reading: Reading, scrapes: Scrapes): Promise<void> {
    const accept = (chain: ChainView | undefined): void => {
      if (chain) Object.assign(reading, { chain, answeredAt: Date.now() });
    };
    const scrape = (since: number): SideRequest<Gauges | undefined> => {
      const { current } = scrapes;
      if (current && (!current.isDone || current.startedAt >= (current.value ? since : reading.askedAt)))
        return current;
      scrapes.previous = current?.value;
      scrapes.current = new SideRequest(this.#readGauges(node), this.#maxWaitMs);
      return scrapes.current;
    };
    let gauges = scrape(reading.askedAt - this.#gaugesMaxAgeMs);
    // A round may end while the API hangs, and can then use the metrics.
    const early = gauges.doneOrLate.then(() => {
      reading.gauges = gauges.isDone ? gauges.value : scrapes.previous;
      if (!reading.chain) accept(gauges.value?.chain);
    });
    try {
      const answer = await this.#get(node.apiUrl + FORK_CHOICE);
      if (answer.failure === "oversized") {
        reading.failure = { kind: "oversized", detail: `it is over ${MAX_TEXT_BYTES / 2 ** 20} MiB` };
      } else if (answer.status === 200 && !isMetricsText(answer.body)) {
        const chain = parseForkChoice(answer.body);
        const genesis = this.#genesisTimeOf(node, chain);
        accept(chain);
        await genesis.doneOrLate;
        reading.genesisTime = genesis.value;
      } else {
        // Without a fork choice the slots come from the metrics, so these must be fresh.
        await early;
        gauges = scrape(reading.askedAt);
        await gauges.done;
        Object.assign(reading, { gauges: gauges.value, chain: gauges.value?.chain, answeredAt: Date.now() });
        if (!answer.failure && !reading.chain?.head) accept(await this.#readOlderRoutes(node, reading));
        if (!reading.chain) reading.failure = { kind: answer.failure ?? "no-slots" };
      }
    } catch (error) {
      if (!(error instanceof MalformedAnswer)) throw error;
      reading.failure = { kind: "malformed", detail: error.message };
    }
    await early;
  }

  #get(url: string): Promise<Answer> {
    return this.#http.get(url, { maxBytes: MAX_TEXT_BYTES, timeoutMs: this.timeoutMs });
  }

  #getState(node: WatchedNode, maxBytes: number): Promise<Answer> {
    const options = { accept: SSZ, maxBytes, truncate: true, timeoutMs: this.timeoutMs };
    return this.#http.get(node.apiUrl + FINALIZED_STATE, options);
  }

  async #readGauges(node: WatchedNode): Promise<Gauges | undefined> {
    const askedAt = Date.now();
    const answer = await this.#get(node.metricsUrl + METRICS);
    if (answer.status !== 200) return undefined;
    const metrics = new Metrics(answer.body.toString(), node.api);
    const role = metrics.count("lean_is_aggregator");
    return {
      askedAt,
      chain: metrics.chain(),
      answeredAt: Date.now(),
      peers: metrics.count("lean_connected_peers") ?? (node.api.omitsZeroPeers ? 0 : undefined),
      isAggregator: role === undefined ? undefined : role > 0,
      figures: readFigures(metrics, node.api),
    };
  }

  async #readOlderRoutes(node: WatchedNode, reading: Reading): Promise<ChainView | undefined> {
    const [state, checkpoint, pair] = await Promise.all([
      this.#getState(node, MAX_SSZ_BYTES),
      this.#get(node.apiUrl + JUSTIFIED),
      node.slotsPath ? this.#get(node.apiUrl + node.slotsPath) : undefined,
    ]);
    // That path is often a health route, whose answer has no slots and is no fault.
    const slots = tryParse(pair, parseSlotPair);
    if (state.status !== 200 || isMetricsText(state.body)) return slots;
    if (slots && !tryParse(state, parseStatePrefix)) return slots;
    const { genesisTime, slot } = parseStatePrefix(state.body);
    reading.genesisTime = genesisTime;
    const justified = checkpoint.status === 200 ? parseCheckpoint(checkpoint.body) : slots?.justified;
    const root = (await import("./ssz-roots.ts")).readState(state.body)?.blockRoot ?? null;
    return { justified, finalized: { slot, root }, blocks: [] };
  }

  #genesisTimeOf(node: WatchedNode, { head, blocks }: ChainView): SideRequest<number | undefined> {
    const known = this.#genesisTimes;
    const roots = [head?.root ?? "", ...blocks.map((block) => block.root)];
    const isUseful = (asked?: SideRequest<number | undefined>): boolean =>
      !!asked && (!asked.isDone || asked.value !== undefined || Date.now() - asked.startedAt < ASK_AGAIN_MS);
    const ask = async (): Promise<number | undefined> =>
      tryParse(await this.#getState(node, STATE_PREFIX_BYTES), parseStatePrefix)?.genesisTime;
    const time = roots.map((root) => known.get(root)).find(isUseful) ?? new SideRequest(ask(), this.#maxWaitMs);
    known.set(head?.root ?? "", time);
    for (const root of known.keys()) {
      if (known.size <= MAX_KNOWN_ROOTS) break;
      known.delete(root);
    }
    return time;
  }
}

/** Some metrics servers give the same text on every path. */
function isMetricsText(body: Buffer): boolean {
  return /^(# (HELP|TYPE) |lean_)/.test(body.toString("latin1", 0, 8));
}
