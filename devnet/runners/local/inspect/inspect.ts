// What this machine and its engine know about the nodes.

import { statfsSync } from "node:fs";
import { availableParallelism, cpus, loadavg } from "node:os";
import { Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { withinTime } from "../../../../base/pause.ts";
import type { Disk, Exit, ProcessReport } from "../../../../monitor/process-report.ts";
import type { Context } from "../../../context.ts";
import { type Container, containerOf } from "../../../docker/containers.ts";
import { type Engine, engineAddressFor, engineFailure } from "../../../docker/engine.ts";
import { lastExitInEvents } from "../../../docker/last-exit.ts";
import { copyOutput } from "../../../docker/output.ts";
import { isContainer } from "../../../plan/service.ts";
import { readObservation } from "../../../state/observation.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import type { ServiceControl } from "../../runner.ts";
import { LAST_LINES } from "../../shared/exit-message.ts";
import { readLogs } from "../logs/reader.ts";
import { measureContainer, measureGroups } from "./measure.ts";

const ENGINE_TIMEOUT_MS = 10_000;
/** A node's last lines are looked for this long before its end. */
const LAST_LINES_SECONDS = 10;

type Entries = [name: string, report: ProcessReport][];

export function localInspector(
  context: Context,
  engine: () => Promise<Engine>,
  list: (timeoutMs: number) => Promise<Container[]>,
): ServiceControl["inspect"] {
  const { layout } = context;
  /** By container: the exit before its present run, which is costly to look up. */
  const earlierExits = new Map<string, { restarts: number; exit: Exit | undefined }>();

  const storedExit = async (service: ServiceRecord): Promise<Exit | undefined> => {
    const reason = readObservation(layout, service).exitReason;
    if (!reason) return undefined;
    const lines: string[] = [];
    const source = { name: service.name, dir: service.spec.dataDir, offsets: service.logOffsets };
    // The logs may be another user's.
    await readLogs([source], { tail: LAST_LINES }, ({ text }) => lines.push(text)).catch(() => {});
    return { reason, lines };
  };

  const inspectBinaries = async (services: readonly ServiceRecord[]): Promise<Entries> => {
    const groupOf = (service: ServiceRecord): number[] => {
      const { process, exitReason } = readObservation(layout, service);
      return process && !exitReason ? [process.pid] : [];
    };
    const usage = await measureGroups(services.flatMap(groupOf)).catch(() => undefined);
    const exits = await Promise.all(services.map(storedExit));
    return services.map((service, place) => [
      service.name,
      {
        startedAt: service.startedAt,
        restarts: 0,
        lastExit: exits[place],
        usage: usage?.get(groupOf(service)[0] ?? -1),
      },
    ]);
  };

  const exitBeforeRestart = async (reached: Engine, service: ServiceRecord, id: string): Promise<Exit | undefined> => {
    const exit = await lastExitInEvents(reached, id);
    const stored = readObservation(layout, service).exitReason;
    if (!exit) return stored ? { reason: stored, lines: [] } : undefined;
    return { reason: exit.reason, lines: await outputBefore(reached, id, exit.at) };
  };

  const inspectContainer = async (
    reached: Engine,
    service: ServiceRecord,
    { id }: Container,
  ): Promise<ProcessReport> => {
    const [{ State, RestartCount: restarts, HostConfig }, usage] = await Promise.all([
      reached.docker.getContainer(id).inspect(),
      measureContainer(reached, id).catch(() => undefined),
    ]);
    const isRestarted = restarts > 0 && State.Running;
    if (isRestarted && earlierExits.get(id)?.restarts !== restarts) {
      earlierExits.set(id, { restarts, exit: await exitBeforeRestart(reached, service, id) });
    }
    return {
      startedAt: Date.parse(State.StartedAt),
      restarts,
      lastExit: isRestarted ? earlierExits.get(id)?.exit : State.Running ? undefined : await storedExit(service),
      usage,
      memoryLimitBytes: HostConfig.Memory || undefined,
      ...(HostConfig.NanoCpus && { cores: HostConfig.NanoCpus / 1e9 }),
    };
  };

  const inspectContainers = async (services: readonly ServiceRecord[]): Promise<Entries> => {
    if (services.length === 0) return [];
    const askedAt = performance.now();
    let containers: Container[];
    try {
      containers = await list(ENGINE_TIMEOUT_MS);
    } catch (error) {
      const frozen = {
        reason: `The Docker engine at ${engineAddressFor(context).host} does not answer within ${ENGINE_TIMEOUT_MS / 1000} s.`,
        fix: "Restart Docker.",
      };
      const { reason, fix } = performance.now() - askedAt > ENGINE_TIMEOUT_MS - 100 ? frozen : engineFailure(error);
      return services.map(({ name }) => [name, { failure: { code: "engine-unavailable", reason, fix } }]);
    }
    const entryOf = async (service: ServiceRecord): Promise<Entries[number]> => {
      const container = containerOf(service, containers);
      // It may have been removed meanwhile.
      const asking = container && inspectContainer(await engine(), service, container).catch(() => undefined);
      return [service.name, (asking && (await withinTime(asking, ENGINE_TIMEOUT_MS))) ?? {}];
    };
    return Promise.all(services.map(entryOf));
  };

  return async (services) => {
    const containers = services.filter(({ spec }) => isContainer(spec));
    const binaries = services.filter((service) => !containers.includes(service));
    const reports = new Map((await Promise.all([inspectBinaries(binaries), inspectContainers(containers)])).flat());
    const cores = availableParallelism();
    // The load is the whole machine's, also where this process may use only some of its cores.
    const loadPerCore = (loadavg()[0] ?? 0) / Math.max(cores, cpus().length);
    return new Map(
      services.map(({ name, spec }) => [
        name,
        { cores, loadPerCore, disk: diskOf(spec.dataDir), clockOffsetMs: 0, ...reports.get(name) },
      ]),
    );
  };
}

async function outputBefore(engine: Engine, id: string, at: number): Promise<string[]> {
  let output = "";
  const sink = new Writable({
    write(chunk: Buffer, _encoding, done) {
      output += chunk;
      done();
    },
  });
  await copyOutput(engine, id, { stdout: sink, stderr: sink }, at - LAST_LINES_SECONDS, at);
  return stripVTControlCharacters(output).split("\n").filter(Boolean).slice(-LAST_LINES);
}

function diskOf(path: string): Disk | undefined {
  try {
    const { bsize, bavail, blocks, files, ffree } = statfsSync(path);
    return { path, freeBytes: bavail * bsize, totalBytes: blocks * bsize, isOutOfInodes: files > 0 && ffree === 0 };
  } catch {
    return undefined;
  }
}
