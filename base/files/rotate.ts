import { appendFileSync, copyFileSync, statSync, truncateSync } from "node:fs";

export const olderLogFile = (file: string): string => `${file}.1`;

/** Moves a full log's content to the `.1` file. The file itself stays, since other processes may have it open. */
export function rotateIfFull(file: string, maxBytes: number): void {
  try {
    if (statSync(file).size < maxBytes) return;
    try {
      copyFileSync(file, olderLogFile(file));
    } finally {
      truncateSync(file);
    }
  } catch {
    // There is no log yet, or the disk is full. Neither must end the run that is being logged.
  }
}

/** Returns whether the text was written. */
export function appendToLog(file: string, text: string, maxBytes: number, mode?: number): boolean {
  rotateIfFull(file, maxBytes);
  try {
    appendFileSync(file, text, { mode });
    return true;
  } catch {
    return false;
  }
}
