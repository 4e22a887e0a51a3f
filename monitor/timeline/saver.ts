import { messageOf } from "../../base/errors.ts";
import type { Snapshot } from "../snapshot.ts";
import { isSameChain, type SlotRecord, type TimelineHeader } from "./record.ts";
import { headerOf, Recorder } from "./recorder.ts";
import { currentSize, TimelineWriter } from "./store.ts";

/** A server takes over when the file has not grown for this many slots. */
const IDLE_SLOTS = 3;
/** With no genesis to tell two chains apart, slots that start again do. */
const RESTART_SLOTS = 8;

/**
 * Records the timeline, and writes it to `dir`. Of two servers of one network, the one that finds the other's lines
 * stands back, so there is no lock for a crash to leave behind.
 */
export class TimelineKeeper {
  readonly #dir: string | undefined;
  readonly #warn: (message: string) => void;
  #header: TimelineHeader | undefined;
  #recorder = new Recorder();
  #writer: TimelineWriter | undefined;
  #slot = 0;
  #lastGrowth = { size: -1, slot: 0 };

  constructor(dir: string | undefined, warn: (message: string) => void) {
    this.#dir = dir;
    this.#warn = warn;
  }

  records(): SlotRecord[] {
    return this.#recorder.records();
  }

  observe(snapshot: Snapshot): void {
    const { slot } = snapshot;
    const header = headerOf(snapshot.network);
    const isNewChain = !this.#header || !isSameChain(this.#header, header) || slot < this.#slot - RESTART_SLOTS;
    this.#header = header;
    if (isNewChain) {
      this.#recorder = new Recorder();
      this.#writer = undefined;
    }
    this.#attempt((dir) => {
      if (this.#writer || !(isNewChain || this.#isAbandoned(dir, slot))) return;
      this.#lastGrowth = { size: -1, slot };
      const [writer, earlier] = TimelineWriter.open(dir, header);
      this.#writer = writer;
      this.#recorder.adopt(earlier);
    });
    this.#recorder.observe(snapshot);
    if (slot !== this.#slot) this.#flush(slot);
    this.#slot = slot;
  }

  close(): void {
    this.#flush(this.#slot);
  }

  #isAbandoned(dir: string, slot: number): boolean {
    const size = currentSize(dir);
    if (size !== this.#lastGrowth.size) this.#lastGrowth = { size, slot };
    return slot - this.#lastGrowth.slot >= IDLE_SLOTS;
  }

  #flush(slot: number): void {
    const [header, writer] = [this.#header, this.#writer];
    const records = this.#recorder.takeChanged(slot);
    this.#writer = undefined;
    this.#attempt(() => {
      if (header && writer?.append(header, records)) this.#writer = writer;
    });
  }

  /** A full disk must not take the page and the checkpoints down with the timeline. */
  #attempt(work: (dir: string) => void): void {
    try {
      if (this.#dir) work(this.#dir);
    } catch (error) {
      this.#warn(`The timeline is not being saved: ${messageOf(error)}`);
    }
  }
}
