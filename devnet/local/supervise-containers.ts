import type { Context } from "../context.ts";
import { type Container, exitReasonOf, followOutput, listContainers } from "../docker/containers.ts";
import { connectEngine, type Engine, engineAddressFor } from "../docker/engine.ts";
import { pollUntil } from "../poll.ts";
import { isBeingStarted, readRecord, type ServiceRecord } from "../record.ts";
import { logWriters } from "./log-writer.ts";
import { writeObservation } from "./observation.ts";

const RETRY_MS = 1000;

/** Copies the output of containers to their log files, and picks it up again when one or the engine restarts. */
export function superviseContainers(context: Context, services: readonly ServiceRecord[]): { end(): void } {
  const ending = new AbortController();
  const { signal } = ending;
  const { layout } = context;
  const followed = new Set<string>();
  const readUntil = new Map<string, number>();
  let engine: Engine | undefined;

  const follow = async (reached: Engine, service: ServiceRecord, { id }: Container): Promise<void> => {
    followed.add(id);
    const logs = logWriters(service.spec.dataDir);
    try {
      await followOutput(reached, id, logs, readUntil.get(id), signal);
      readUntil.set(id, Date.now() / 1000);
    } finally {
      await Promise.all(Object.values(logs).map((log) => new Promise((resolve) => log.end(resolve))));
      followed.delete(id);
    }
    if (!signal.aborted) writeObservation(layout, service, { exitReason: await exitReasonOf(reached, { id }) });
  };

  const attach = async (): Promise<boolean> => {
    if (followed.size === services.length) return false;
    try {
      engine ??= await connectEngine(engineAddressFor(context), false, signal);
      for (const container of await listContainers(engine, layout.networkDir)) {
        const { id, state, launchId } = container;
        const service = services.find((own) => own.name === container.service && own.launchId === launchId);
        const hasNews = !readUntil.has(id) || state !== "exited";
        if (service && hasNews && !followed.has(id)) void follow(engine, service, container).catch(() => {});
      }
    } catch {
      // The engine is away; it keeps the output until it is back.
    }
    return false;
  };

  // The containers are started by the command, which needs the processor more until it is done.
  const areStarted = (): boolean => {
    const isStarting = (service: ServiceRecord): boolean =>
      service.launchId === services[0]?.launchId && isBeingStarted(service);
    return !readRecord(layout)?.services.some(isStarting);
  };
  const run = async (): Promise<void> => {
    await pollUntil(areStarted, { everyMs: 50, signal });
    await pollUntil(attach, { everyMs: RETRY_MS, signal });
  };
  if (services.length > 0) void run().catch(() => {});
  return { end: () => ending.abort() };
}
