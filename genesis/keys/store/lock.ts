import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PARTIAL } from "../../../base/atomic-file.ts";
import { withFolderLock } from "../../../base/folder-lock.ts";
import type { KeyRequest } from "../make/request.ts";
import { namesIn } from "./folder.ts";
import { finishReplacement, NEXT_SET } from "./replace.ts";

/** Runs `work` as the folder's only writer. It waits without a limit, since keys can take hours. */
export async function withKeyFolder<T>({ keysDir, reporter, signal }: KeyRequest, work: () => Promise<T>): Promise<T> {
  mkdirSync(keysDir, { recursive: true });
  let isAnnounced = false;
  const onWait = (holder: number): void => {
    if (!isAnnounced) reporter.info(`Waiting for another run (pid ${holder}) that makes keys in ${keysDir}`);
    isAnnounced = true;
  };
  return withFolderLock(keysDir, { signal, onWait }, () => {
    cleanUpAfterKilledRun(keysDir);
    return work();
  });
}

function cleanUpAfterKilledRun(keysDir: string): void {
  const nextSets = namesIn(keysDir).filter((name) => name.startsWith(NEXT_SET));
  for (const dir of [keysDir, ...nextSets.map((name) => join(keysDir, name))]) {
    for (const name of namesIn(dir).filter((name) => name.startsWith(PARTIAL))) {
      rmSync(join(dir, name), { recursive: true, force: true });
    }
  }
  finishReplacement(keysDir);
}
