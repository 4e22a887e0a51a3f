import { mkdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { systemCodeOf } from "../../config/errors.ts";
import { namesIn, PARTIAL } from "./folder.ts";
import { finishReplacement, NEXT_SET } from "./replace.ts";
import type { KeyRequest } from "./request.ts";

const STALE_MS = 6000;

const { lock } = loadWithoutSignalHandlers();

/** Loading proper-lockfile installs signal handlers for good, which a library must not do to the program that uses it. */
function loadWithoutSignalHandlers(): typeof import("proper-lockfile") {
  const signals = (): NodeJS.Signals[] =>
    process.eventNames().filter((name): name is NodeJS.Signals => String(name).startsWith("SIG"));
  const before = new Set(signals().flatMap((signal) => process.listeners(signal)));
  const lockfile = createRequire(import.meta.url)("proper-lockfile");
  for (const signal of signals())
    for (const listener of process.listeners(signal)) if (!before.has(listener)) process.off(signal, listener);
  return lockfile;
}

/** Runs `work` as the folder's only writer, after clearing up behind a run that was killed. */
export async function withKeyFolder<T>(request: KeyRequest, work: () => Promise<T>): Promise<T> {
  const { keysDir } = request;
  mkdirSync(keysDir, { recursive: true });
  const release = await acquire(request);
  try {
    const nextSets = namesIn(keysDir).filter((name) => name.startsWith(NEXT_SET));
    for (const dir of [keysDir, ...nextSets.map((name) => join(keysDir, name))]) {
      for (const name of namesIn(dir).filter((name) => name.startsWith(PARTIAL))) {
        rmSync(join(dir, name), { recursive: true, force: true });
      }
    }
    finishReplacement(keysDir);
    return await work();
  } finally {
    await release().catch(() => {});
  }
}

async function acquire({ keysDir, reporter, signal }: KeyRequest): Promise<() => Promise<void>> {
  // A laptop that slept finds its lock stale. Hours of hashing are not given up for that: the set is checked at the end.
  const options = { lockfilePath: join(keysDir, ".lock"), stale: STALE_MS, update: 1000, onCompromised: () => {} };
  for (let attempt = 0; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await lock(keysDir, options);
    } catch (error) {
      if (systemCodeOf(error) !== "ELOCKED") throw error;
      if (attempt === 0) reporter.info(`Waiting for another run that makes keys in ${keysDir}`);
      await sleep(200);
    }
  }
}
