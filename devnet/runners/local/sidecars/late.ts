import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pollUntil } from "../../../../base/poll.ts";
import type { PullPolicy } from "../../../../config/choices.ts";
import { abortable, type Context } from "../../../context.ts";
import { engineAddressFor } from "../../../docker/engine.ts";
import type { Sidecar } from "../../../sidecars/sidecar.ts";
import { nodeServices, readRecord } from "../../../state/record.ts";
import { spawnInBackground } from "../supervisor/background.ts";
import { launchSidecars } from "./launch.ts";

const ANSWER_MS = 120_000;

export interface LateSidecars {
  readonly sidecars: readonly Sidecar[];
  readonly pull?: PullPolicy;
  /** The chain that they were planned for. */
  readonly genesisRoot: string;
}

/** The engine cancels a pull when its client disconnects, so a background process finishes a slow one. */
export async function finishInBackground(context: Context, late: LateSidecars): Promise<void> {
  const file = join(context.layout.stateDir, `sidecars.${randomUUID()}.json`);
  const { sudo = false } = engineAddressFor(context);
  writeFileSync(file, JSON.stringify({ ...late, sudo }), { mode: 0o600 });
  await spawnInBackground(context, "late-sidecars", file, sudo);
}

/** The background process. It gives up when the last node stops or the genesis changes. */
export async function startLateSidecars(context: Context, file: string): Promise<void> {
  const { sidecars, pull, genesisRoot, sudo }: LateSidecars & { sudo: boolean } = JSON.parse(
    readFileSync(file, "utf8"),
  );
  rmSync(file);
  const { context: limited, abort } = abortable({ ...context, dockerWithSudo: sudo });
  const isOver = (): boolean => {
    const record = readRecord(context.layout);
    return record?.chain.genesisRoot !== genesisRoot || nodeServices(record).length === 0;
  };

  void pollUntil(isOver, { everyMs: 100, signal: limited.signal }).then(abort, abort);
  await launchSidecars(limited, sidecars, { pull, answerMs: ANSWER_MS });
  abort();
}
