// A large run's timeline takes tens of megabytes. So the server keeps a few figures of each slot and the place of its
// line, and reads the lines that a view shows.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { systemCodeOf } from "../../../base/errors.ts";
import { isSameChain, type SlotRecord, type TimelineHeader } from "../../timeline/record.ts";
import { MAX_FILE_BYTES, parseLine, timelineFiles } from "../../timeline/store.ts";
import { deepestReorg } from "../../timeline/summary.ts";

const CHUNK_BYTES = 512 * 1024;
/** Enough to hold the genesis of a file's first header. */
const START_BYTES = 128;
const NEWLINE = 10;

export interface SlotSummary extends Pick<SlotRecord, "slot" | "block" | "head" | "justified" | "finalized"> {
  readonly proposer: string | undefined;
  readonly reorgDepth: number;
}

/** The slots of one run. */
export interface Slots {
  readonly header: TimelineHeader;
  /** In the order of their slots. */
  readonly summaries: readonly SlotSummary[];
  records(from: number, to: number): SlotRecord[];
}

interface Entry extends SlotSummary {
  readonly fileId: string;
  readonly offset: number;
  readonly length: number;
}

interface ScannedFile {
  offset: number;
  header?: TimelineHeader;
  readonly entries: Map<number, Entry>;
}

interface OpenFile {
  readonly path: string;
  readonly descriptor: number;
  readonly size: number;
  /** A rotation changes a file's name, and a new file may get a removed one's inode. */
  readonly id: string;
}

export function summaryOf(record: SlotRecord): SlotSummary {
  const { slot, block, head, justified, finalized, proposer } = record;
  return { slot, block, head, justified, finalized, proposer: proposer?.node, reorgDepth: deepestReorg(record) };
}

export class SlotIndex {
  readonly #dir: string;
  #files = new Map<string, ScannedFile>();
  #slots: Slots | undefined;

  constructor(dir: string) {
    this.#dir = dir;
  }

  /** Reads what was appended since the last call, which must have ended. */
  async update(): Promise<Slots | undefined> {
    const files = this.#open();
    try {
      const scanned = new Map<string, ScannedFile>();
      let isChanged = files.length !== this.#files.size;
      for (const file of files) {
        const known = this.#files.get(file.id);
        const start = { offset: 0, entries: new Map() };
        const state = known && known.offset <= file.size ? known : start;
        const before = state.offset;
        await scan(file, state);
        isChanged ||= state !== known || state.offset !== before;
        scanned.set(file.id, state);
      }
      this.#files = scanned;
      if (isChanged) this.#slots = this.#join();
      return this.#slots;
    } finally {
      closeAll(files);
    }
  }

  #join(): Slots | undefined {
    const files = [...this.#files.values()];
    const header = files.findLast((file) => file.header)?.header;
    if (!header) return undefined;
    const ofChain = files.filter((file) => file.header && isSameChain(file.header, header));
    const entries = [...new Map(ofChain.flatMap((file) => [...file.entries])).values()].sort((a, b) => a.slot - b.slot);
    return {
      header,
      summaries: entries,
      records: (from, to) => this.#read(entries.filter(({ slot }) => slot >= from && slot <= to)),
    };
  }

  #read(entries: readonly Entry[]): SlotRecord[] {
    const files = entries.length > 0 ? this.#open() : [];
    try {
      return entries.flatMap(({ fileId, offset, length }) => {
        const file = files.find(({ id }) => id === fileId);
        return (file && parseLine(file.path, read(file.descriptor, offset, length).toString()).record) ?? [];
      });
    } finally {
      closeAll(files);
    }
  }

  #open(): OpenFile[] {
    return timelineFiles(this.#dir).flatMap((path) => {
      try {
        const descriptor = openSync(path, "r");
        const { ino, size } = fstatSync(descriptor);
        return { path, descriptor, size, id: `${ino} ${read(descriptor, 0, START_BYTES)}` };
      } catch (error) {
        if (systemCodeOf(error) === "ENOENT") return [];
        throw error;
      }
    });
  }
}

function read(descriptor: number, offset: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(descriptor, buffer, 0, length, offset));
}

function closeAll(files: readonly OpenFile[]): void {
  for (const { descriptor } of files) closeSync(descriptor);
}

/** The server goes on polling and answering between two chunks. */
async function scan({ path, descriptor, size, id }: OpenFile, state: ScannedFile): Promise<void> {
  while (state.offset < size) {
    const chunk = read(descriptor, state.offset, Math.min(CHUNK_BYTES, size - state.offset));
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; start = end + 1, end = chunk.indexOf(NEWLINE, start)) {
      const { header, record } = parseLine(path, chunk.toString("utf8", start, end), { skipsTimes: true });
      if (header && state.header && !isSameChain(header, state.header)) state.entries.clear();
      state.header = header ?? state.header;
      const place = { fileId: id, offset: state.offset + start, length: end - start };
      if (record) state.entries.set(record.slot, { ...summaryOf(record), ...place });
    }
    // The last line is still being written.
    if (start === 0 && chunk.length < CHUNK_BYTES) return;
    // We write no file past the cap. Of one that is, the header and the end are enough.
    state.offset = Math.max(state.offset + (start || chunk.length), size - 2 * MAX_FILE_BYTES);
    await nextTurn();
  }
}
