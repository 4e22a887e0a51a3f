import { randomInt, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../config/errors.ts";
import type { Context } from "./context.ts";
import { pollUntil } from "./poll.ts";
import { isAlive, thisProcess } from "./process/identity.ts";

const NOTICE_AFTER_MS = 2000;
const PATIENCE_MS = 10 * 60_000;

/**
 * Runs `work` while no other command changes this network. A claim is a file named for its process, and holds when
 * no other live process has one. Lock libraries judge a claim by its age instead, which would make the command after
 * a SIGKILL wait, and would let a slow holder be robbed.
 */
export async function withLock<T>(context: Context, work: () => Promise<T>): Promise<T> {
  const { stateDir, networkDir } = context.layout;
  makeStateDir(stateDir);
  const { pid, startTime } = thisProcess();
  const claim = [pid, startTime, randomUUID(), "lock"].join(".");
  const release = (): void => rmSync(join(stateDir, claim), { force: true });
  let rival: number | undefined;
  const tryClaim = (): boolean => {
    writeFileSync(join(stateDir, claim), "");
    rival = liveRival(stateDir, claim);
    if (rival !== undefined) release();
    return rival === undefined;
  };
  // Rivals retry at different rates, so they do not meet again and again.
  const retry = { everyMs: randomInt(20, 80), signal: context.signal };
  if (!(await pollUntil(tryClaim, { ...retry, timeoutMs: NOTICE_AFTER_MS }))) {
    context.reporter.info(`Waiting for another spin-node command (pid ${rival}) on ${networkDir}…`);
    if (!(await pollUntil(tryClaim, { ...retry, timeoutMs: PATIENCE_MS }))) {
      throw new SpinNodeError("locked", `Process ${rival} is still changing ${networkDir}. Wait for it, or end it.`);
    }
  }
  try {
    return await work();
  } finally {
    release();
  }
}

/** Only its owner may enter: it holds secrets that containers of other users must be able to read. */
function makeStateDir(stateDir: string): void {
  mkdirSync(join(stateDir, ".."), { recursive: true });
  mkdirSync(stateDir, { recursive: true, mode: 0o700 });
}

/** Clears the claims of dead processes on the way. */
function liveRival(stateDir: string, ownClaim: string): number | undefined {
  let rival: number | undefined;
  for (const claim of readdirSync(stateDir)) {
    const [pid, startTime = "", , extension] = claim.split(".");
    if (extension !== "lock" || claim === ownClaim) continue;
    if (!isAlive({ pid: Number(pid), startTime })) rmSync(join(stateDir, claim), { force: true });
    else rival = Number(pid);
  }
  return rival;
}
