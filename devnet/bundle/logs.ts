import { cursorAt, linesAfter } from "../../base/files/log-cursor.ts";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import { runnerFor } from "../runners/table.ts";
import { supervisorLog } from "../state/layout.ts";
import type { LastRun } from "./last-run.ts";

const BUFFER_LENGTH = 64 * 1024;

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
  for (const lines of linesAfter(supervisorFile, cursorAt(supervisorFile, undefined), tail))
    addFile("logs/supervisor.log", `${lines.map(scrub).join("\n")}\n`);

  // Lines come file by file, or host by host, so one buffer for all is enough.
  const parts = new Map<string, string[]>();
  let length = 0;
  const flush = (): void => {
    for (const [path, lines] of parts) addFile(path, lines.join(""));
    parts.clear();
    length = 0;
  };
  const names = new Set(namesOf([...(record?.nodes ?? []), ...services]));
  try {
    await runnerFor(context, record).logs([...names], { tail }, ({ name, stream, text }) => {
      // The name comes from a remote host and becomes a path, so accept only known names.
      if (!names.has(name)) return;
      const path = `logs/${name}/${stream === "stderr" ? "stderr" : "stdout"}.log`;
      if (!parts.has(path)) parts.set(path, []);
      parts.get(path)?.push(`${scrub(text)}\n`);
      length += text.length + 1;
      if (length >= BUFFER_LENGTH) flush();
    });
  } finally {
    flush();
  }
}
