import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { withFolderLock } from "../../base/folder-lock.ts";
import type { Context } from "../context.ts";

const NOTICE_AFTER_MS = 2000;
const TIMEOUT_MS = 10 * 60_000;

/** Runs `work` while no other command changes this network. */
export async function withLock<T>({ layout, reporter, signal }: Context, work: () => Promise<T>): Promise<T> {
  const { stateDir, networkDir } = layout;
  makeStateDir(stateDir);
  let isAnnounced = false;
  const onWait = (other: number, waitedMs: number): void => {
    if (waitedMs >= TIMEOUT_MS) {
      throw new SpinNodeError("locked", {
        reason: `Process ${other} is still changing ${networkDir}.`,
        fix: "Wait for it, or end it.",
      });
    }
    if (isAnnounced || waitedMs < NOTICE_AFTER_MS) return;
    isAnnounced = true;
    reporter.info(`Waiting for another spin-node command (pid ${other}) on ${networkDir}…`);
  };
  return withFolderLock(stateDir, { signal, onWait }, work);
}

/** Only the folder's owner may enter it. It holds secrets that are readable for containers that run as other users. */
function makeStateDir(stateDir: string): void {
  mkdirSync(join(stateDir, ".."), { recursive: true });
  mkdirSync(stateDir, { recursive: true, mode: 0o700 });
}
