import { randomUUID } from "node:crypto";
import { chmodSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCodeOf } from "./errors.ts";

/** The prefix of a file or folder that is still being written. A killed process may leave one behind. */
export const PARTIAL = ".partial-";

export interface ReplaceOptions {
  /** 0600 by default. */
  readonly mode?: number;
  /** Waits for the disk, so that a power cut cannot leave the file empty. */
  readonly flush?: boolean;
  /** Others may write the same file at the same time. Otherwise each write reuses the draft that a killed one left. */
  readonly isShared?: boolean;
}

/**
 * Readers see the old content or the new. Not write-file-atomic: on a nearly full disk it misses a partial
 * write, and renames the incomplete file into place.
 */
export function replaceFile(file: string, content: string | Uint8Array, options: ReplaceOptions = {}): void {
  const { mode = 0o600, flush = false, isShared = false } = options;
  const draft = join(dirname(file), `${PARTIAL}${isShared ? `${randomUUID()}-` : ""}${basename(file)}`);
  try {
    writeFileSync(draft, content, { mode, flush });
    chmodSync(draft, mode);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** A full disk must not prevent a stop. There, JSON that fits overwrites the old file in place, padded with spaces. */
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
