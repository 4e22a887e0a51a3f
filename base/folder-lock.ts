// A process claims a folder with a file that names the process. It has the lock if no other live process has a claim.
// Lock libraries go by a file's age instead: the command after a SIGKILL would wait, and a slow holder could lose its lock.
import { randomInt, randomUUID } from "node:crypto";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive, pidScope, thisProcess } from "./processes/process-identity.ts";

const CLAIM = /^\.?(\d+)\.([^.]+)\.[^.@]+(?:@([^.]+))?\.lock$/;
const RENEW_MS = 1000;
const STALE_MS = 6000;

export interface LockOptions {
  readonly signal?: AbortSignal;
  /** Called after each try that found the lock taken. Throw to stop waiting. */
  onWait(holderPid: number, waitedMs: number): void;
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
    const holder = otherHolder(dir, claim);
    if (holder === undefined) return;
    rmSync(claim, { force: true });
    onWait(holder, Date.now() - start);
    // A random wait keeps two processes from retrying at the same moment.
    await sleep(randomInt(20, 80));
  }
}

function renew(claim: string): void {
  try {
    writeFileSync(claim, "");
  } catch {
    // Ignored: if the folder is really broken, the work itself will fail.
  }
}

/** Also removes the claims of dead processes. */
function otherHolder(dir: string, ownClaim: string): number | undefined {
  const renewedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  let holder: number | undefined;
  for (const name of readdirSync(dir)) {
    const [, pid, startTime = "", scope = pidScope()] = CLAIM.exec(name) ?? [];
    const claim = join(dir, name);
    if (pid === undefined || claim === ownClaim) continue;
    // A process in a container or on another machine cannot be looked up. Go by its claim's age, on the disk's clock.
    const isLive =
      scope === pidScope()
        ? isAlive({ pid: Number(pid), startTime })
        : renewedAt(ownClaim) - renewedAt(claim) < STALE_MS;
    if (isLive) holder = Number(pid);
    else rmSync(claim, { force: true });
  }
  return holder;
}
