import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { systemCodeOf } from "../config/errors.ts";

/** A hidden, private folder in `dir` whose name says which process it belongs to. */
export function makeScratch(dir: string): string {
  mkdirSync(dir, { recursive: true });
  return mkdtempSync(join(dir, `.scratch-${process.pid}-`));
}

/** Removes the scratch folders of processes that have ended. */
export function removeAbandoned(dir: string): void {
  for (const name of readdirSync(dir)) {
    const pid = /^\.scratch-(\d+)-\w{6}$/.exec(name)?.[1];
    if (pid !== undefined && !isAlive(Number(pid))) rmSync(join(dir, name), { recursive: true, force: true });
  }
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCodeOf(error) === "EPERM";
  }
}
