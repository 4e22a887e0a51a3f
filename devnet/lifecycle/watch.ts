import { pollUntil } from "../../base/poll.ts";
import { isSameProcess, thisProcess } from "../../base/processes/process-identity.ts";
import type { Context } from "../context.ts";
import { runnerFor } from "../runners/table.ts";
import { runningNodes } from "../state/observed.ts";
import { quorumEffect } from "../state/quorum.ts";
import { nodeServices } from "../state/record.ts";
import { observer } from "./observe.ts";

const ROUND_MS = 250;

export interface WatchOptions {
  onFailure(message: string): void;
  /** Return at the first failure. */
  readonly strict: boolean;
}

/**
 * Reports each death among this process's nodes, and of a sidecar. Returns when none of the nodes is left to watch;
 * one that `spin-node kill` ended still counts, since a restart may follow.
 */
export async function watchOwnNodes(context: Context, { onFailure, strict }: WatchOptions): Promise<void> {
  const look = observer(context);
  const self = thisProcess();
  const reported = new Set<string>();
  const round = async (): Promise<boolean> => {
    const observed = await look();
    if (!observed) return true;
    const { record, states } = observed;
    const own = nodeServices(record).filter(({ owner }) => isSameProcess(owner, self));

    const dead = record.services.filter(({ name }) => states.get(name)?.lifecycle === "exited");
    for (const service of dead) {
      const start = `${service.name} ${service.launchId}`;
      // A sidecar has an owner only until its first answer, and that command reports its end.
      const isSidecar = service.spec.role === "sidecar" && !service.owner;
      if (reported.has(start) || !(isSidecar || own.includes(service))) continue;
      reported.add(start);
      const exit = await runnerFor(context, record).describeExit(service, states.get(service.name)?.exitReason ?? "");
      if (isSidecar) context.reporter.warn(exit);
      else onFailure(strict ? exit : `${exit}\n${quorumEffect(record, runningNodes(observed))}`);
    }
    const isDead = (service: (typeof own)[number]): boolean => dead.includes(service);
    return own.every(isDead) || (strict && own.some(isDead));
  };
  await pollUntil(round, { everyMs: ROUND_MS, signal: context.signal });
}
