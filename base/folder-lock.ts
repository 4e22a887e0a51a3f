// A claim is a file named for its process, and holds when no other live process has one. Lock libraries judge every
// claim by its age instead, which would make the command after a SIGKILL wait, and would let a slow holder be robbed.
import { randomInt, randomUUID } from "node:crypto";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive, pidScope, thisProcess } from "./process-identity.ts";

const CLAIM = /^\.?(\d+)\.([^.]+)\.[^.@]+(?:@([^.]+))?\.lock$/;
const RENEW_MS = 1000;
const STALE_MS = 6000;

export interface LockOptions {
  readonly signal?: AbortSignal;
  /** Called after each try that met a rival. It gives up by throwing. */
  onWait(rivalPid: number, waitedMs: number): void;
}

/** Runs `work` while no other process, and no other call in this one, holds the lock of `dir`. */
export async function withFolderLock<T>(dir: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  const { pid, startTime } = thisProcess();
  const claim = join(dir, `.${pid}.${startTime}.${randomUUID()}@${pidScope()}.lock`);
  let renewal: NodeJS.Timeout | undefined;
  try {
    await acquire(dir, claim, options);
    renewal = setInterval(() => renew(claim), RENEW_MS).unref();
    return await work();
  } finally {
    clearInterval(renewal);
    rmSync(claim, { force: true });
  }
}

async function acquire(dir: string, claim: string, { signal, onWait }: LockOptions): Promise<void> {
  const start = Date.now();
  for (;;) {
    signal?.throwIfAborted();
    writeFileSync(claim, "");
    const rival = liveRival(dir, claim);
    if (rival === undefined) return;
    rmSync(claim, { force: true });
    onWait(rival, Date.now() - start);
    // Rivals retry at different moments, so they do not meet again and again.
    await sleep(randomInt(20, 80));
  }
}

function renew(claim: string): void {
  try {
    writeFileSync(claim, "");
  } catch {
    // Hours of work are not given up for this: whatever broke the folder will stop the work itself.
  }
}

/** Clears the claims of dead processes on the way. */
function liveRival(dir: string, ownClaim: string): number | undefined {
  const renewedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  let rival: number | undefined;
  for (const name of readdirSync(dir)) {
    const [, pid, startTime = "", scope = pidScope()] = CLAIM.exec(name) ?? [];
    const claim = join(dir, name);
    if (pid === undefined || claim === ownClaim) continue;
    // A process in a container or on another machine cannot be looked up. Its claim has an age, by the disk's own clock.
    const isLive =
      scope === pidScope()
        ? isAlive({ pid: Number(pid), startTime })
        : renewedAt(ownClaim) - renewedAt(claim) < STALE_MS;
    if (isLive) rival = Number(pid);
    else rmSync(claim, { force: true });
  }
  return rival;
}
