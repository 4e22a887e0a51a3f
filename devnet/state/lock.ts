import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { withFolderLock } from "../../base/folder-lock.ts";
import type { Context } from "../context.ts";

const NOTICE_AFTER_MS = 2000;
const PATIENCE_MS = 10 * 60_000;

/** Runs `work` while no other command changes this network. */
export async function withLock<T>({ layout, reporter, signal }: Context, work: () => Promise<T>): Promise<T> {
  const { stateDir, networkDir } = layout;
  makeStateDir(stateDir);
  let isAnnounced = false;
  const onWait = (rival: number, waitedMs: number): void => {
    if (waitedMs >= PATIENCE_MS) {
      throw new SpinNodeError("locked", `Process ${rival} is still changing ${networkDir}. Wait for it, or end it.`);
    }
    if (isAnnounced || waitedMs < NOTICE_AFTER_MS) return;
    isAnnounced = true;
    reporter.info(`Waiting for another spin-node command (pid ${rival}) on ${networkDir}…`);
  };
  return withFolderLock(stateDir, { signal, onWait }, work);
}

/** Only its owner may enter: it holds secrets that containers of other users must be able to read. */
function makeStateDir(stateDir: string): void {
  mkdirSync(join(stateDir, ".."), { recursive: true });
  mkdirSync(stateDir, { recursive: true, mode: 0o700 });
}
