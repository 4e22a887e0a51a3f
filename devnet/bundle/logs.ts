import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import { supervisorLog } from "../runners/local/supervisor/background.ts";
import { runnerFor } from "../runners/runner.ts";
import type { Run } from "./run.ts";

const LINES_PER_PART = 1000;

/** Adds to a file of the bundle. */
export type Put = (path: string, content: string | Uint8Array) => void;

/** What did arrive is kept when a host does not answer. */
export async function copyLogs(
  context: Context,
  { record, services, scrub }: Run,
  tail: number,
  put: Put,
): Promise<void> {
  const own = supervisorLog(context);
  const ownLines = existsSync(own)
    ? readFileSync(own, "utf8")
        .split("\n")
        .slice(-tail - 1)
    : [];
  if (ownLines.length > 1) put("logs/supervisor.log", ownLines.map(scrub).join("\n"));

  const parts = new Map<string, string[]>();
  const flush = (lines: string[], path: string): void => put(path, lines.splice(0).join(""));
  const names = [...new Set(namesOf([...(record?.nodes ?? []), ...services]))];
  try {
    await runnerFor(context, record).logs(names, { tail }, ({ name, stream, text }) => {
      // A remote host says whose line this is, and the name becomes a path.
      if (!names.includes(name)) return;
      const path = join("logs", name, stream === "stderr" ? "stderr.log" : "stdout.log");
      const lines = parts.get(path) ?? [];
      parts.set(path, lines);
      if (lines.push(`${scrub(text)}\n`) >= LINES_PER_PART) flush(lines, path);
    });
  } finally {
    parts.forEach(flush);
  }
}
