// The engine brings a detached container back after a reboot, but nothing brings back its supervisor.

import { statSync } from "node:fs";
import { messageOf } from "../../../../base/errors.ts";
import { pause } from "../../../../base/pause.ts";
import { settleAll } from "../../../../base/reporter.ts";
import type { Context, Layout } from "../../../context.ts";
import { type Container, containerOf, listContainers } from "../../../docker/containers.ts";
import { type Engine, openEngine } from "../../../docker/engine.ts";
import { copyOutput } from "../../../docker/output.ts";
import { isContainer } from "../../../plan/service.ts";
import { withLock } from "../../../state/lock.ts";
import { readObservation, writeObservation } from "../../../state/observation.ts";
import { isBeingStarted, isSupervised, readRecord, servicesNamed } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import { endedLogsWarning } from "./standby.ts";
import { closeLogs, LOG_STREAMS, logFile, logWriters } from "./writer.ts";

/** A file's time may lag the clock by a tick, and the engine stores a line a moment after the time that it gives it. */
const MARGIN_MS = 20;

export function hasLostSupervisor(service: ServiceRecord): boolean {
  return isContainer(service.spec) && !isSupervised(service) && !isBeingStarted(service);
}

/** Adds to a container's log files what the engine has and they lack. The caller holds the run lock. */
export async function copyMissedOutput(
  layout: Layout,
  engine: Engine,
  service: ServiceRecord,
  { id }: Container,
): Promise<void> {
  const { dataDir } = service.spec;
  const observation = readObservation(layout, service);
  const writtenAt = LOG_STREAMS.map((stream) => statSync(logFile(dataDir, stream), { throwIfNoEntry: false })).map(
    (file) => (file?.size ? file.mtimeMs : 0),
  );
  const since = observation.copiedUntil ?? (Math.max(...writtenAt) + MARGIN_MS) / 1000;
  const copiedUntil = Date.now() / 1000;
  await pause(MARGIN_MS);
  const logs = logWriters(dataDir);
  await copyOutput(engine, id, logs, since, copiedUntil).finally(() => closeLogs(logs));
  writeObservation(layout, service, { ...observation, copiedUntil });
}

/** Returns a function that brings the log files of the named services up to date. Its first failure is a warning. */
export function logRefresher(context: Context, names: readonly string[]): () => Promise<void> {
  const { layout, reporter, signal } = context;
  const named = (): ServiceRecord[] => servicesNamed(readRecord(layout), names);
  const unattended = (): ServiceRecord[] => named().filter(hasLostSupervisor);
  let engine: Engine | undefined;
  let hasWarned = false;
  let ended: string | undefined;
  const copyAll = async (reached: Engine): Promise<void> => {
    const containers = await listContainers(reached, layout.networkDir);
    const copy = async (service: ServiceRecord): Promise<void> => {
      const container = containerOf(service, containers);
      if (container) await copyMissedOutput(layout, reached, service, container);
    };
    await settleAll(unattended().map(copy));
  };
  return async () => {
    try {
      const warning = endedLogsWarning(context, named());
      if (warning && warning !== ended) reporter.warn(warning);
      ended = warning;
      if (unattended().length === 0) return;
      engine ??= await openEngine(context);
      const reached = engine;
      await withLock(context, () => copyAll(reached));
    } catch (error) {
      if (!hasWarned && !signal?.aborted) reporter.warn(`The latest lines may be missing. ${messageOf(error)}`);
      hasWarned = true;
    }
  };
}
