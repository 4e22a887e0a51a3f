import { closeSync, openSync, readSync, statSync } from "node:fs";
import { pollUntil } from "../../../../base/poll.ts";
import type { LogOffsets } from "../../../state/record.ts";
import type { LogLine, LogQuery } from "../../runner.ts";
import { LOG_STREAMS, logFile, olderLogFile } from "./writer.ts";

const CHUNK_BYTES = 1024 * 1024;
const NEWLINE = 10;

export interface LogSource {
  readonly name: string;
  readonly dir: string;
  /** Where to begin in each file; at the oldest line kept when absent. */
  readonly offsets?: LogOffsets;
}

const statOf = (file: string): { ino: number; size: number } =>
  statSync(file, { throwIfNoEntry: false }) ?? { ino: 0, size: 0 };

/** Where the output of a node that starts now will begin. */
export function logOffsetsOf(dir: string): LogOffsets {
  return { stdout: statOf(logFile(dir, "stdout")).size, stderr: statOf(logFile(dir, "stderr")).size };
}

/** Passes on the complete lines from `offset` on, and returns the offset after them. */
function readLines(file: string, offset: number, onLine: (text: string) => void): number {
  const { size } = statOf(file);
  if (size <= offset) return offset;
  const descriptor = openSync(file, "r");
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - offset));
  let position = offset;
  try {
    for (;;) {
      const chunk = buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, position));
      const end = chunk.lastIndexOf(NEWLINE);
      if (end < 0 && chunk.length < CHUNK_BYTES) return position;
      for (const line of chunk.toString("utf8", 0, end < 0 ? undefined : end).split(/\r?\n/)) onLine(line);
      position += end < 0 ? chunk.length : end + 1;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Each call gives the lines that came since the last, also across a rotation or a wiped folder. */
function cursorOn(file: string, start: number | undefined): (onLine: (text: string) => void) => void {
  let position =
    start === undefined ? { ino: statOf(olderLogFile(file)).ino, offset: 0 } : { ino: statOf(file).ino, offset: start };
  return (onLine) => {
    const { ino, size } = statOf(file);
    if (ino !== position.ino && position.ino === statOf(olderLogFile(file)).ino)
      readLines(olderLogFile(file), position.offset, onLine);
    const isSameFile = ino === position.ino && size >= position.offset;
    position = { ino, offset: readLines(file, isSameFile ? position.offset : 0, onLine) };
  };
}

export async function readLogs(
  sources: readonly LogSource[],
  query: LogQuery & { signal?: AbortSignal },
  onLine: (line: LogLine) => void,
): Promise<void> {
  const streams = sources.flatMap(({ name, dir, offsets }) =>
    LOG_STREAMS.map((stream) => ({
      read: cursorOn(logFile(dir, stream), offsets?.[stream]),
      emit: (text: string): void => onLine({ name, stream, text }),
    })),
  );
  const readNew = (): boolean => {
    for (const { read, emit } of streams) read(emit);
    return query.signal?.aborted ?? false;
  };
  const { tail } = query;
  if (tail === undefined) readNew();
  else for (const { read, emit } of streams) lastOf(read, tail).forEach(emit);
  if (query.follow) await pollUntil(readNew, { everyMs: 100 });
}

function lastOf(read: (onLine: (text: string) => void) => void, count: number): string[] {
  let lines: string[] = [];
  read((text) => {
    if (lines.push(text) > 2 * count + 1000) lines = lines.slice(lines.length - count);
  });
  return lines.slice(Math.max(0, lines.length - count));
}
