import lockfile from "proper-lockfile";
import { messageOf, systemCodeOf } from "../../config/errors.ts";
import type { Snapshot } from "../snapshot.ts";
import { isSameChain, type SlotRecord, type TimelineHeader } from "./record.ts";
import { headerOf, Recorder } from "./recorder.ts";
import { TimelineWriter, timelineFiles } from "./store.ts";

const STALE_LOCK_MS = 5000;
const RETRY_MS = 2000;

/** Records the timeline, and writes it to `dir` unless another server of the same network does. */
export class TimelineKeeper {
  readonly #dir: string | undefined;
  readonly #warn: (message: string) => void;
  #header: TimelineHeader | undefined;
  #recorder = new Recorder();
  #writer: TimelineWriter | undefined;
  #unlock: (() => void) | undefined;
  #slot = 0;
  #openAfter = 0;

  constructor(dir: string | undefined, warn: (message: string) => void) {
    this.#dir = dir;
    this.#warn = warn;
  }

  records(): SlotRecord[] {
    return this.#recorder.records();
  }

  observe(snapshot: Snapshot): void {
    const header = headerOf(snapshot.network);
    // With no genesis to tell two chains apart, slots that start again do.
    if (!this.#header || !isSameChain(this.#header, header) || snapshot.slot < this.#slot - 8) {
      this.#recorder = new Recorder();
      this.#writer = undefined;
      this.#openAfter = 0;
    }
    this.#header = header;
    if (!this.#writer && performance.now() >= this.#openAfter) this.#attempt(() => this.#open(header));
    this.#recorder.observe(snapshot);
    if (snapshot.slot !== this.#slot) this.#flush(snapshot.slot);
    this.#slot = snapshot.slot;
  }

  close(): void {
    this.#flush(this.#slot);
    this.#attempt(() => this.#unlock?.());
    this.#unlock = undefined;
    this.#writer = undefined;
  }

  #open(header: TimelineHeader): void {
    if (!this.#dir) return;
    this.#openAfter = performance.now() + RETRY_MS;
    const onCompromised = (): void => {
      this.#unlock = undefined;
      this.#writer = undefined;
    };
    const options = { realpath: false, stale: STALE_LOCK_MS, onCompromised };
    this.#unlock ??= lockfile.lockSync(timelineFiles(this.#dir)[1], options);
    const [writer, earlier] = TimelineWriter.open(this.#dir, header);
    this.#writer = writer;
    this.#recorder.adopt(earlier);
  }

  #flush(slot: number): void {
    const header = this.#header;
    const records = this.#recorder.takeChanged(slot);
    if (header) this.#attempt(() => this.#writer?.append(header, records));
  }

  /** A full disk must not take the page and the checkpoints down with the timeline. */
  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (systemCodeOf(error) !== "ELOCKED") this.#warn(`The timeline is not being saved: ${messageOf(error)}`);
    }
  }
}
