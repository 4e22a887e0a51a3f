// Reads one stream's log, which is two files once it has been rotated. It holds one chunk in memory, whatever their size.
import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { systemCodeOf } from "../errors.ts";
import { olderLogFile } from "./rotate.ts";

const CHUNK_BYTES = 128 * 1024;
const NEWLINE = 10;

/** A place in a log. The inode tells the two files apart, since a rotation changes their names. */
export interface Cursor {
  ino: number;
  offset: number;
}

interface Part extends Cursor {
  readonly descriptor: number;
  readonly size: number;
}

export const statOf = (file: string): { ino: number; size: number } =>
  statSync(file, { throwIfNoEntry: false }) ?? { ino: 0, size: 0 };

/** At `offset` of the current file, or else at the oldest line kept. */
export function cursorAt(file: string, offset: number | undefined): Cursor {
  return { ino: statOf(offset === undefined ? olderLogFile(file) : file).ino, offset: offset ?? 0 };
}

/** Opens what lies after the cursor, the older file first. Both are opened at once, as a rotation may come at any time. */
function openParts(file: string, cursor: Cursor): Part[] {
  const names = statOf(olderLogFile(file)).ino === cursor.ino ? [olderLogFile(file), file] : [file];
  return names.flatMap((name) => {
    try {
      const descriptor = openSync(name, "r");
      const { ino, size } = fstatSync(descriptor);
      return [{ descriptor, ino, size, offset: ino === cursor.ino && size >= cursor.offset ? cursor.offset : 0 }];
    } catch (error) {
      if (systemCodeOf(error) === "ENOENT") return [];
      throw error;
    }
  });
}

/**
 * The complete lines after the cursor, a chunk at a time, also across a rotation or a wiped folder. It moves the cursor.
 * With `tail`, only the last so many.
 */
export function* linesAfter(file: string, cursor: Cursor, tail?: number): Generator<string[]> {
  const current = statOf(file);
  if (current.ino !== 0 && current.ino === cursor.ino && current.size === cursor.offset) return;
  const parts = openParts(file, cursor);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  try {
    if (tail !== undefined) [...parts].reverse().reduce((count, part) => keepLast(part, count, buffer), tail);
    for (const { descriptor, ino, size, offset } of parts) {
      Object.assign(cursor, { ino, offset });
      while (cursor.offset < size) {
        const length = readSync(descriptor, buffer, 0, Math.min(CHUNK_BYTES, size - cursor.offset), cursor.offset);
        const end = buffer.subarray(0, length).lastIndexOf(NEWLINE);
        if (end < 0 && length < CHUNK_BYTES) break;
        cursor.offset += end < 0 ? length : end + 1;
        yield buffer
          .toString("utf8", 0, end < 0 ? length : end)
          .replace(/\r$/, "")
          .split(/\r?\n/);
      }
    }
  } finally {
    for (const { descriptor } of parts) closeSync(descriptor);
  }
}

/** Moves the part's offset to its last `count` lines, searching from the end. Returns how many lines it lacks. */
function keepLast(part: Part, count: number, buffer: Buffer): number {
  let found = 0;
  for (let end = part.size; end > part.offset; end -= CHUNK_BYTES) {
    const start = Math.max(part.offset, end - CHUNK_BYTES);
    let at = readSync(part.descriptor, buffer, 0, end - start, start);
    while (at > 0) {
      at = buffer.lastIndexOf(NEWLINE, at - 1);
      if (at >= 0 && found++ === count) {
        part.offset = start + at + 1;
        return 0;
      }
    }
  }
  return count - found;
}
