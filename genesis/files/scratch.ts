import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isAlive, thisProcess } from "../../base/processes/process-identity.ts";

/** A hidden, private folder in `dir` whose name says which process it belongs to. */
export function makeScratch(dir: string): string {
  mkdirSync(dir, { recursive: true });
  const { pid, startTime } = thisProcess();
  return mkdtempSync(join(dir, `.scratch-${pid}-${startTime}-`));
}

/** Removes the scratch folders of processes that have ended. */
export function removeAbandoned(dir: string): void {
  for (const name of readdirSync(dir)) {
    const [, pid, startTime = ""] = /^\.scratch-(\d+)-(?:(.+)-)?\w{6}$/.exec(name) ?? [];
    if (pid && !isAlive({ pid: Number(pid), startTime })) rmSync(join(dir, name), { recursive: true, force: true });
  }
}
