import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import { runnerFor } from "../runners/table.ts";
import { supervisorLog } from "../state/layout.ts";
import type { LastRun } from "./last-run.ts";

const LINES_PER_PART = 1000;

/** Appends to a file of the bundle. */
export type AddFile = (path: string, content: string | Uint8Array) => void;

/** If a host does not answer, the lines received so far are kept. */
export async function copyLogs(
  context: Context,
  { record, services, scrub }: LastRun,
  tail: number,
  addFile: AddFile,
): Promise<void> {
  const supervisorFile = supervisorLog(context);
  const supervisorLines = existsSync(supervisorFile)
    ? readFileSync(supervisorFile, "utf8")
        .split("\n")
        .slice(-tail - 1)
    : [];
  if (supervisorLines.length > 1) addFile("logs/supervisor.log", supervisorLines.map(scrub).join("\n"));

  const parts = new Map<string, string[]>();
  const flush = (lines: string[], path: string): void => addFile(path, lines.splice(0).join(""));
  const names = [...new Set(namesOf([...(record?.nodes ?? []), ...services]))];
  try {
    await runnerFor(context, record).logs(names, { tail }, ({ name, stream, text }) => {
      // The name comes from a remote host and becomes a path, so accept only known names.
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
