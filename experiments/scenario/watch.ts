import { SpinNodeError } from "../../base/errors.ts";
import { pollUntil } from "../../base/poll.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import { createMonitor, type MetricsAnswer, type Monitor, type Round } from "../../monitor/monitor.ts";
import { isOnline } from "../../monitor/status.ts";
import type { MonitoredNetwork, NetworkSource } from "../../monitor/target.ts";
import type { Names } from "./format.ts";
import type { Sample } from "./result.ts";

const POLLS_PER_SLOT = 4;

/** Polls the network for a scenario, and tells the slot. Each poll leaves a sample for the report. */
export class Watch {
  readonly network: MonitoredNetwork;
  latest: Round | undefined;
  readonly #monitor: Monitor;
  readonly #signal: AbortSignal | undefined;
  readonly #samples = new Map<number, Sample>();

  constructor(source: NetworkSource, network: MonitoredNetwork, signal?: AbortSignal) {
    this.network = network;
    this.#monitor = createMonitor(source);
    this.#signal = signal;
  }

  get samples(): Sample[] {
    return [...this.#samples.values()];
  }

  /** Slots since genesis, with their fraction; 0 before it, so that no time limit runs yet. */
  slotAt(ms: number = Date.now()): number {
    return Math.max(0, (ms / 1000 - this.network.genesisTime) / this.network.secondsPerSlot);
  }

  /** Polls until `isDone` accepts a round. Throws as soon as one of the nodes `alive` has ended. */
  async until(alive: Names, isDone: (round: Round) => boolean | Promise<boolean>): Promise<void> {
    const check = async (): Promise<boolean> => {
      const round = await this.#poll();
      if (round?.snapshot.network.genesisRoot !== this.network.genesisRoot) {
        throw new SpinNodeError("not-running", "Another command stopped the network.");
      }
      throwIfEnded(round, alive);
      return isDone(round);
    };
    await pollUntil(check, { everyMs: this.#pauseMs, signal: this.#signal });
  }

  /** Goes on sampling during work that does not look at the network itself. */
  async during<T>(work: Promise<T>): Promise<T> {
    const done = new AbortController();
    // A failed poll loses one sample. The work, or the next step, reports what is wrong.
    const poll = async (): Promise<boolean> => {
      await this.#poll().catch(() => {});
      return false;
    };
    const polling = pollUntil(poll, { everyMs: 2 * this.#pauseMs, signal: done.signal }).catch(() => {});
    try {
      return await work;
    } finally {
      done.abort();
      await polling;
    }
  }

  metrics(name: string): Promise<MetricsAnswer> {
    return this.#monitor.metrics(name, this.#signal);
  }

  close(): void {
    this.#monitor.close();
  }

  get #pauseMs(): number {
    return (this.network.secondsPerSlot * 1000) / POLLS_PER_SLOT;
  }

  async #poll(): Promise<Round | undefined> {
    const round = await this.#monitor.round(this.#signal);
    if (!round || round.snapshot.network.genesisRoot !== this.network.genesisRoot) return round;
    this.latest = round;
    const { slot, nodes, ...status } = round.status;
    const known = (which: "head" | "justified" | "finalized"): number | null =>
      nodes.some((node) => isOnline(node) && node[which] !== null) ? status[which].slot : null;
    this.#samples.set(slot, {
      slot,
      head: known("head"),
      justified: known("justified"),
      finalized: known("finalized"),
      states: Object.fromEntries(nodes.map(({ name, state }) => [name, state])),
      isPartitioned: Boolean(round.snapshot.network.partition),
    });
    return round;
  }
}

function throwIfEnded({ snapshot }: Round, alive: Names): void {
  const ended = snapshot.network.nodes.filter(
    ({ name, lifecycle }) => alive.includes(name) && lifecycle !== "running" && lifecycle !== "paused",
  );
  if (ended.length === 0) return;
  const how = ended.map(({ name, exitReason }) => `${name} ended (${exitReason ?? "by another command"})`);
  const logs = suggestCommand("logs", "--node", ended.map(({ name }) => name).join());
  throw new SpinNodeError("node-failed", {
    reason: `${listed(how)}, which no step asked for.`,
    fix: `See ${logs}.`,
  });
}
