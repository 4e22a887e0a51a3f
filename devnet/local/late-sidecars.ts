import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { PullPolicy } from "../../config/choices.ts";
import type { Context } from "../context.ts";
import { engineAddressFor } from "../docker/engine.ts";
import { pollUntil } from "../poll.ts";
import { nodeServices, readRecord } from "../record.ts";
import type { Sidecar } from "../sidecars/sidecar.ts";
import { spawnHelper } from "./launch.ts";
import { launchSidecars } from "./launch-sidecars.ts";

const ANSWER_MS = 120_000;

export interface LateSidecars {
  readonly sidecars: readonly Sidecar[];
  readonly pull?: PullPolicy;
  /** The chain that they were planned for. */
  readonly genesisRoot: string;
}

/** The engine drops a pull when its client leaves, so a process of its own sees a slow one through. */
export async function finishInBackground(context: Context, late: LateSidecars): Promise<void> {
  const file = join(context.layout.stateDir, `sidecars.${randomUUID()}.json`);
  const { sudo = false } = engineAddressFor(context);
  writeFileSync(file, JSON.stringify({ ...late, sudo }), { mode: 0o600 });
  await spawnHelper(context, "late-sidecars", file, sudo);
}

/** That process. It gives up when the last node stops or the genesis changes. */
export async function startLateSidecars(context: Context, file: string): Promise<void> {
  const { sidecars, pull, genesisRoot, sudo }: LateSidecars & { sudo: boolean } = JSON.parse(
    readFileSync(file, "utf8"),
  );
  rmSync(file);
  const ending = new AbortController();
  const signal = AbortSignal.any([ending.signal, ...(context.signal ? [context.signal] : [])]);
  const isOver = (): boolean => {
    const record = readRecord(context.layout);
    return record?.chain.genesisRoot !== genesisRoot || nodeServices(record).length === 0;
  };
  const end = (): void => ending.abort();
  void pollUntil(isOver, { everyMs: 100, signal }).then(end, end);
  await launchSidecars({ ...context, signal, dockerWithSudo: sudo }, sidecars, { pull, answerMs: ANSWER_MS });
  end();
}
