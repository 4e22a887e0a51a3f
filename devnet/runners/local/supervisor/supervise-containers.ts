import { messageOf } from "../../../../base/errors.ts";
import { pause } from "../../../../base/pause.ts";
import { pollUntil } from "../../../../base/poll.ts";
import type { Context } from "../../../context.ts";
import { type Container, containerOf, exitReasonOf, listContainers } from "../../../docker/containers.ts";
import { connectEngine, type Engine, engineAddressFor } from "../../../docker/engine.ts";
import { followOutput } from "../../../docker/output.ts";
import { writeObservation } from "../../../state/observation.ts";
import { isBeingStarted, readRecord } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import { applyPartitionAgain } from "../../shared/partition/apply-again.ts";
import { localControl } from "../control.ts";
import { closeLogs, logWriters } from "../logs/writer.ts";
import { logFolderOf, type Supervision } from "./supervision.ts";

const RETRY_MS = { least: 1000, most: 15_000 };

/**
 * Copies the output of containers to their log files, and picks it up again when one or the engine restarts. That is
 * over when all are removed, or when the engine has been away for `engineTimeoutMs`.
 */
export function superviseContainers(
  context: Context,
  services: readonly ServiceRecord[],
  engineTimeoutMs: number,
): Supervision {
  const ending = new AbortController();
  const { signal } = ending;

  const logFolders = new Map(services.map((service) => [service, logFolderOf(service)]));
  const followed = new Set<string>();
  const readUntil = new Map<string, number>();
  let engine: Engine | undefined;
  let areRemoved = services.length === 0;
  let awaySince: number | undefined;
  const awayMs = (): number => Date.now() - (awaySince ?? Date.now());

  const follow = async (
    reached: Engine,
    service: ServiceRecord,
    { id }: Container,
    logFolder: string,
  ): Promise<void> => {
    followed.add(id);
    const logs = logWriters(logFolder);
    try {
      await followOutput(reached, id, logs, readUntil.get(id), signal);
      readUntil.set(id, Date.now() / 1000);
    } finally {
      await closeLogs(logs);
      followed.delete(id);
    }
    if (!signal.aborted) writeObservation(context.layout, service, { exitReason: await exitReasonOf(reached, { id }) });
  };

  const attach = async (): Promise<void> => {
    engine ??= await connectEngine(engineAddressFor(context), false, signal);
    const containers = await listContainers(engine, context.layout.networkDir);
    areRemoved = !services.some((service) => containerOf(service, containers));
    let hasRestarted = false;
    for (const [service, logFolder] of logFolders) {
      const container = containerOf(service, containers);
      if (!container || followed.has(container.id)) continue;
      hasRestarted ||= readUntil.has(container.id) && container.state === "running";
      const hasNewOutput = !readUntil.has(container.id) || container.state !== "exited";
      if (hasNewOutput) void follow(engine, service, container, logFolder).catch(() => {});
    }
    if (hasRestarted)
      void applyPartitionAgain(context, localControl).catch((error) => context.reporter.warn(messageOf(error)));
  };

  const round = async (): Promise<void> => {
    try {
      if (followed.size < services.length) await attach();
      awaySince = undefined;
    } catch (error) {
      signal.throwIfAborted();
      if (awaySince === undefined)
        context.reporter.warn(`The containers' output waits in the engine. ${messageOf(error)}`);
      awaySince ??= Date.now();
    }
  };

  // Wait until the command has started the containers, because it needs the processor more.
  const areStarted = (): boolean => {
    const isStarting = (service: ServiceRecord): boolean =>
      service.launchId === services[0]?.launchId && isBeingStarted(service);
    return !readRecord(context.layout)?.services.some(isStarting);
  };
  const run = async (): Promise<void> => {
    await pollUntil(areStarted, { everyMs: 50, signal });
    for (;;) {
      await round();
      await pause(Math.min(RETRY_MS.most, Math.max(RETRY_MS.least, awayMs() / 4)), signal);
    }
  };
  if (services.length > 0) void run().catch(() => {});
  return { isOver: () => areRemoved || awayMs() > engineTimeoutMs, end: () => ending.abort() };
}
