import { messageOf } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { findAgreement, upstreamsOf } from "../checkpoint/agreement.ts";
import { NodeRuns } from "../history/node-runs.ts";
import { createMonitor, type Monitor, type Round } from "../monitor.ts";
import { DEADLINES } from "../poll/poller.ts";
import { TimelineSaver } from "../timeline/saver.ts";
import type { WatchedSource } from "../watched.ts";
import { LeanpointState } from "./leanpoint-state.ts";

export interface WatchOptions {
  readonly source: WatchedSource;
  /** leanpoint answers a little differently when it has `--lean-url` and no list. */
  readonly isSingle?: boolean;
  /** Without it, the timeline is kept in memory only. */
  readonly timelineDir?: string;
  readonly pollMs?: number;
  readonly timeoutMs: number;
  readonly staleMs: number;
  warn(message: string): void;
  /** After each poll. There is no round while no node is started, or if there is a problem in reading the network. */
  onRound?(round: Round | undefined, problem: string | undefined): void;
}

const LEANPOINT_POLL_MS = 10_000;
const IDLE_POLL_MS = 500;
const MIN_POLL_MS = 200;
const ROUNDS_PER_SLOT = 10;
const RECHECK_MS = 100;

/** Polls for as long as the server runs, and holds what its routes answer from. */
export class Watcher {
  readonly leanpoint: LeanpointState;
  readonly timeline: TimelineSaver;
  readonly runs: NodeRuns;
  latest: Round | undefined;
  /** Why the network cannot be read at all, if so. */
  problem: string | undefined;
  readonly #options: WatchOptions;
  readonly #monitor: Monitor;
  readonly #stop = new AbortController();
  #refreshing: Promise<void> | undefined;
  #lastWarning = "";

  constructor(options: WatchOptions) {
    const hardMs = options.timeoutMs;
    this.#options = options;
    this.#monitor = createMonitor(options.source, { softMs: Math.min(DEADLINES.softMs, hardMs), hardMs });
    this.leanpoint = new LeanpointState(options.staleMs, options.isSingle ?? false);
    this.timeline = new TimelineSaver(options.timelineDir, (message) => this.#warn(message));
    this.runs = new NodeRuns(options.timelineDir);
  }

  /** Runs a round, or joins the one under way. */
  refresh(): Promise<void> {
    this.#refreshing ??= this.#poll().finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  /** Ends when `close` is called. */
  async run(): Promise<void> {
    const { signal } = this.#stop;
    while (!signal.aborted) {
      await pause(this.#pollMs(), signal).catch(() => {});
      await this.refresh();
    }
  }

  async close(): Promise<void> {
    this.#stop.abort();
    this.#monitor.close();
    await this.#refreshing;
    this.timeline.close();
    this.runs.save();
  }

  #pollMs(): number {
    const network = this.latest?.snapshot.network;
    if (this.#options.pollMs !== undefined || !network) return this.#options.pollMs ?? IDLE_POLL_MS;
    if (network.genesisTime === undefined) return LEANPOINT_POLL_MS;
    // Large networks are asked less often, so that watching them takes a small share of a core.
    return Math.max(MIN_POLL_MS, (network.secondsPerSlot * 1000) / ROUNDS_PER_SLOT, network.nodes.length * 4);
  }

  async #poll(): Promise<void> {
    const { signal } = this.#stop;
    try {
      let latencyMs = await this.#round(signal);
      // Nodes asked just as a block arrives differ for a moment, which is no loss of consensus.
      if (this.latest && this.leanpoint.agreement && !findAgreement(upstreamsOf(this.latest.snapshot))) {
        await pause(RECHECK_MS, signal);
        latencyMs = await this.#round(signal);
      }
      this.problem = undefined;
      this.leanpoint.update(this.latest ? upstreamsOf(this.latest.snapshot) : [], latencyMs);
    } catch (error) {
      if (signal.aborted) return;
      // The network's files may be in the middle of a change: say so, and look again next round.
      this.latest = undefined;
      this.problem = messageOf(error);
      this.leanpoint.update([], 0);
      this.#warn(this.problem);
    }
    this.#options.onRound?.(this.latest, this.problem);
  }

  async #round(signal: AbortSignal): Promise<number> {
    const start = performance.now();
    const round = await this.#monitor.round(signal);
    signal.throwIfAborted();
    this.latest = round;
    if (round) {
      this.timeline.observe(round.snapshot);
      this.runs.observe(round.snapshot);
    }
    return Math.round(performance.now() - start);
  }

  #warn(message: string): void {
    if (message !== this.#lastWarning) this.#options.warn(message);
    this.#lastWarning = message;
  }
}
