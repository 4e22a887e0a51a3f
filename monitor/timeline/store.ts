import { appendFileSync, closeSync, fstatSync, openSync, readSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import * as z from "../../config/schema/zod.ts";
import { BLOCK_OUTCOMES, isSameChain, type SlotRecord, type Timeline, type TimelineHeader } from "./record.ts";

const FORMAT = 1;
const SMALL_FILE_BYTES = 8 * 2 ** 20;
export const MAX_FILE_BYTES = 48 * 2 ** 20;
/** Enough for 10,000 slots of one node. */
const BYTES_PER_NODE = 768 * 2 ** 10;

const numberOrNull = z.nullable(z.number());
const Header = z.object({
  genesisRoot: z.nullable(z.string()),
  genesisTime: numberOrNull,
  secondsPerSlot: z.number(),
  nodes: z.array(z.object({ name: z.string(), client: z.string() })),
});
const Slot = z.object({
  slot: z.number(),
  proposer: z.nullable(z.object({ validator: z.number(), node: z.string() })),
  block: z.enum(BLOCK_OUTCOMES),
  root: z.nullable(z.string()),
  parentSlot: z.optional(z.number()),
  seen: z.record(z.string(), numberOrNull),
  arrivalMs: z.optional(z.record(z.string(), z.number())),
  importMs: z.optional(z.record(z.string(), z.number())),
  resolutionMs: numberOrNull,
  absent: z.array(z.string()),
  reorgs: z.array(z.object({ node: z.string(), depth: z.number() })),
  head: numberOrNull,
  justified: numberOrNull,
  finalized: numberOrNull,
});

export function timelineFiles(dir: string): [older: string, current: string] {
  return [join(dir, "timeline.1.jsonl"), join(dir, "timeline.jsonl")];
}

export function currentSize(dir: string): number {
  return statSync(timelineFiles(dir)[1], { throwIfNoEntry: false })?.size ?? 0;
}

/** Of a large file, this gives the first line, which is a header, and the latest slots. */
function readCapped(file: string): string {
  let descriptor: number;
  try {
    descriptor = openSync(file, "r");
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return "";
    throw error;
  }
  try {
    const { size } = fstatSync(descriptor);
    const read = (start: number, length: number): string => {
      const buffer = Buffer.allocUnsafe(length);
      return buffer.toString("utf8", 0, readSync(descriptor, buffer, 0, length, start));
    };
    if (size <= 2 * SMALL_FILE_BYTES) return read(0, size);
    return `${read(0, SMALL_FILE_BYTES).split("\n", 1)[0]}\n${read(size - SMALL_FILE_BYTES, SMALL_FILE_BYTES)}`;
  } finally {
    closeSync(descriptor);
  }
}

/** A line of `file`. One that a crash cut short is neither a header nor a slot. The times cost most to check. */
export function parseLine(
  file: string,
  line: string,
  { skipsTimes = false } = {},
): { header?: TimelineHeader; record?: SlotRecord } {
  let document: { format?: unknown } | null;
  try {
    document = JSON.parse(line);
  } catch {
    return {};
  }
  if (document?.format === undefined) {
    const slot = skipsTimes ? { ...document, seen: {}, arrivalMs: undefined, importMs: undefined } : document;
    return { record: Slot.safeParse(slot).data };
  }
  if (document.format === FORMAT) return { header: Header.safeParse(document).data };
  throw new SpinNodeError("stored-data-unreadable", {
    reason: `${file} has format ${JSON.stringify(document.format)}, and this spin-node knows format ${FORMAT}.`,
    fix: "Upgrade spin-node, or move the file away.",
  });
}

/** The timeline kept in `dir`, if there is one. Of two lines for one slot, the later one counts. */
export function readTimeline(dir: string): Timeline | undefined {
  let header: TimelineHeader | undefined;
  const nodes = new Map<string, TimelineHeader["nodes"][number]>();
  const slots = new Map<number, SlotRecord>();
  // Where only the end of the current file is read, the older file would not join up with it.
  for (const file of timelineFiles(dir).slice(currentSize(dir) > 2 * SMALL_FILE_BYTES ? 1 : 0)) {
    for (const line of readCapped(file).split("\n")) {
      const { header: next, record } = parseLine(file, line);
      if (record) slots.set(record.slot, record);
      if (!next) continue;
      if (header && !isSameChain(header, next)) for (const map of [nodes, slots]) map.clear();
      header = next;
      for (const node of next.nodes) nodes.set(node.name, node);
    }
  }
  return (
    header && { ...header, nodes: [...nodes.values()], slots: [...slots.values()].sort((a, b) => a.slot - b.slot) }
  );
}

function fileBytesFor({ nodes }: TimelineHeader): number {
  return Math.min(MAX_FILE_BYTES, Math.max(SMALL_FILE_BYTES, nodes.length * BYTES_PER_NODE));
}

/** Only ever appends and renames, so a crash costs at most the line being written. */
export class TimelineWriter {
  /** What an earlier recorder of this chain left. The timeline of another chain is removed. */
  static open(
    dir: string,
    header: TimelineHeader,
    maxBytes = fileBytesFor(header),
  ): [TimelineWriter, readonly SlotRecord[]] {
    const stored = readTimeline(dir);
    const earlier = stored && isSameChain(stored, header) ? stored.slots : undefined;
    if (!earlier) for (const file of timelineFiles(dir)) rmSync(file, { force: true });
    return [new TimelineWriter(dir, maxBytes), earlier ?? []];
  }

  readonly #dir: string;
  readonly #maxBytes: number;
  #size: number;
  #writtenHeader = "";

  private constructor(dir: string, maxBytes: number) {
    this.#dir = dir;
    this.#maxBytes = maxBytes;
    this.#size = currentSize(dir);
  }

  /** Writes nothing and gives false when somebody else has changed the file. */
  append(header: TimelineHeader, records: readonly SlotRecord[]): boolean {
    if (records.length === 0) return true;
    if (currentSize(this.#dir) !== this.#size) return false;
    const [older, current] = timelineFiles(this.#dir);
    const lines = records.map((record) => `${JSON.stringify(record)}\n`).join("");
    const headerLine = `${JSON.stringify({ format: FORMAT, ...header })}\n`;
    if (this.#size > 0 && this.#size + lines.length > this.#maxBytes) {
      renameSync(current, older);
      this.#size = 0;
    }
    // The last writer may have ended in the middle of a line.
    const opening = this.#size === 0 ? headerLine : headerLine === this.#writtenHeader ? "" : `\n${headerLine}`;
    appendFileSync(current, opening + lines);
    this.#size += Buffer.byteLength(opening + lines);
    this.#writtenHeader = headerLine;
    return true;
  }
}
