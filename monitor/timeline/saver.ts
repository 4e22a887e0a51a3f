import { messageOf } from "../../base/errors.ts";
import type { Snapshot } from "../snapshot.ts";
import { isSameChain, type SlotRecord, type TimelineHeader } from "./record.ts";
import { headerOf, Recorder } from "./recorder.ts";
import { currentSize, TimelineWriter } from "./store.ts";

/** A server takes over when the file has not grown for this many slots. */
const IDLE_SLOTS = 3;
/** Where the genesis is unknown, a slot number that drops by this much means a new chain. */
const RESTART_SLOTS = 8;

/**
 * Records the timeline, and writes it to `dir`. If two servers watch one network, the one that finds the other's lines
 * stops writing. This needs no lock, which a crash could leave behind.
 */
export class TimelineSaver {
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
    this.#warnOnError((dir) => {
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
    this.#warnOnError(() => {
      if (header && writer?.append(header, records)) this.#writer = writer;
    });
  }

  /** A full disk must not stop the page and the checkpoint server. */
  #warnOnError(work: (dir: string) => void): void {
    try {
      if (this.#dir) work(this.#dir);
    } catch (error) {
      this.#warn(`The timeline is not being saved: ${messageOf(error)}`);
    }
  }
}
