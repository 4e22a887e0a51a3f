import { cursorAt, linesAfter, statOf } from "../../../../base/files/log-cursor.ts";
import { pollUntil } from "../../../../base/poll.ts";
import type { LogOffsets } from "../../../state/record-types.ts";
import type { LogLine, LogQuery } from "../../runner.ts";
import { LOG_STREAMS, logFile } from "./writer.ts";

export interface LogSource {
  readonly name: string;
  readonly dir: string;
  /** Where to begin in each file; at the oldest line kept when absent. */
  readonly offsets?: LogOffsets;
}

/** Where the output of a node that starts now will begin. */
export function logOffsetsOf(dir: string): LogOffsets {
  return { stdout: statOf(logFile(dir, "stdout")).size, stderr: statOf(logFile(dir, "stderr")).size };
}

/** The last lines of each stream since `offsets`. It reads only the end of each file. */
export function lastLogLines(dir: string, offsets: LogOffsets | undefined, count: number): string[] {
  return LOG_STREAMS.flatMap((stream) => {
    const file = logFile(dir, stream);
    return [...linesAfter(file, cursorAt(file, offsets?.[stream]), count)].flat();
  });
}

/** If `onLine` returns a promise for a chunk's last line, the next chunk waits for it. */
export async function readLogs(
  sources: readonly LogSource[],
  query: LogQuery & { signal?: AbortSignal },
  onLine: (line: LogLine) => unknown,
): Promise<void> {
  const streams = sources.flatMap(({ name, dir, offsets }) =>
    LOG_STREAMS.map((stream) => {
      const file = logFile(dir, stream);
      return { name, stream, file, cursor: cursorAt(file, offsets?.[stream]) };
    }),
  );
  const readNew = async (tail?: number): Promise<boolean> => {
    const isLast = query.signal?.aborted ?? false;
    for (const { name, stream, file, cursor } of streams) {
      for (const lines of linesAfter(file, cursor, tail)) {
        let taken: unknown;
        for (const text of lines) taken = onLine({ name, stream, text });
        await taken;
      }
    }
    return isLast;
  };
  await readNew(query.tail);
  if (query.follow) await pollUntil(() => readNew(), { everyMs: 100 });
}
