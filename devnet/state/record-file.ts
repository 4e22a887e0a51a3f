// Reads and writes run.json.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import type { Path } from "../../config/yaml/problems.ts";
import { formatPath } from "../../config/yaml/problems.ts";
import type { Layout } from "../context.ts";
import { RECORD_VERSION, storedRecord } from "./record-format.ts";
import type { RunRecord } from "./record-types.ts";
export function recordFile(layout: Layout): string {
  return join(layout.stateDir, "run.json");
}

// The record is read several times a second, and seldom changes.
let lastRead: { text: string; record: RunRecord } | undefined;

export function readStoredRecord(layout: Layout): RunRecord | undefined {
  const file = recordFile(layout);
  try {
    const text = readFileSync(file, "utf8");
    if (text !== lastRead?.text) lastRead = { text, record: parseRecord(text, file) };
    return lastRead.record;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

function parseRecord(text: string, file: string): RunRecord {
  const damaged = (detail: string): SpinNodeError =>
    new SpinNodeError("stored-data-unreadable", {
      reason: `${file} is damaged (${detail}).`,
      fix: `Delete it, then run ${suggestCommand("--stop")}.`,
    });
  let stored: RunRecord | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged("it is not JSON");
  }
  if (Number(stored?.version) > RECORD_VERSION) {
    throw new SpinNodeError("stored-data-unreadable", {
      reason: `${file} is from a newer spin-node (format ${stored?.version}; this one knows ${RECORD_VERSION}).`,
      fix: "Upgrade spin-node.",
    });
  }
  const { data, error } = storedRecord.safeParse(stored);
  if (!data) throw damaged(`${formatPath(error.issues[0]?.path as Path) || "its content"} is missing or wrong`);
  // The schema's own output would drop the fields that a later release added to this version.
  return stored ?? data;
}
