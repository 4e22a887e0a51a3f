import { chmodSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCodeOf } from "../config/errors.ts";

/**
 * Readers see the old content or the new, for a file with one writer at a time. Not write-file-atomic: on a nearly full
 * disk it takes a short write for a whole one, and renames the stump into place.
 */
export function replaceFile(file: string, content: string | Uint8Array, mode = 0o600): void {
  const draft = join(dirname(file), `.${basename(file)}.draft`);
  try {
    writeFileSync(draft, content, { mode });
    chmodSync(draft, mode);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** On a full disk, which must not prevent a stop, JSON that fits goes into the old file's blocks, padded with spaces. */
export function replaceJson(file: string, json: string): void {
  const text = Buffer.from(json);
  try {
    replaceFile(file, text);
  } catch (error) {
    const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (systemCodeOf(error) !== "ENOSPC" || text.length > size) throw error;
    writeFileSync(file, Buffer.concat([text, Buffer.alloc(size - text.length, " ")]), { flag: "r+" });
  }
}
