import { chmodSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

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
