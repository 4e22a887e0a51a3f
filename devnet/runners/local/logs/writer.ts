import { closeSync, fstatSync, openSync, renameSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { stripVTControlCharacters } from "node:util";
import { olderLogFile } from "../../../../base/files/rotate.ts";

export const LOG_STREAMS = ["stdout", "stderr"] as const;
export type LogStream = (typeof LOG_STREAMS)[number];

/** At this size a log becomes the `.1` file, replacing the one before. */
const MAX_LOG_BYTES = 50 * 1024 * 1024;
const MAX_LINE_LENGTH = 64 * 1024;

export const logFile = (dir: string, stream: LogStream): string => join(dir, `${stream}.log`);

/** Appends complete lines without their colour codes. A failed write loses output, but never blocks the node. */
export function logWriter(file: string, maxBytes = MAX_LOG_BYTES): Writable {
  const decoder = new StringDecoder();
  let descriptor: number | undefined;
  let unfinished = "";
  const close = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  const append = (text: string): void => {
    try {
      descriptor ??= openSync(file, "a");
      writeSync(descriptor, stripVTControlCharacters(text));
      if (fstatSync(descriptor).size < maxBytes) return;
      close();
      renameSync(file, olderLogFile(file));
      descriptor = openSync(file, "a");
    } catch {
      close();
    }
  };
  append("");
  return new Writable({
    write(chunk: Buffer, _encoding, done) {
      const text = unfinished + decoder.write(chunk);
      // A colour code may be split between two chunks, so the last line waits for its end.
      const end = text.lastIndexOf("\n") + 1;
      if (end > 0) append(text.slice(0, end));
      unfinished = text.slice(end);
      if (unfinished.length > MAX_LINE_LENGTH) {
        append(`${unfinished}\n`);
        unfinished = "";
      }
      done();
    },
    final(done) {
      if (unfinished) append(`${unfinished}\n`);
      close();
      done();
    },
  });
}

export function logWriters(dir: string): Record<LogStream, Writable> {
  return { stdout: logWriter(logFile(dir, "stdout")), stderr: logWriter(logFile(dir, "stderr")) };
}

export async function closeLogs(logs: Record<LogStream, Writable>): Promise<void> {
  await Promise.all(Object.values(logs).map((log) => new Promise((resolve) => log.end(resolve))));
}
