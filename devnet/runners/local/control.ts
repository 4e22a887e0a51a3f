import { pause } from "../../../base/pause.ts";
import { pollUntil } from "../../../base/poll.ts";
import { processState } from "../../../base/process-identity.ts";
import { settleAll } from "../../../base/reporter.ts";
import { endGroup, GRACE_SECONDS, signalGroup, waitForEnd } from "../../../base/signals.ts";
import type { Context } from "../../context.ts";
import { removeRelays } from "../../docker/bridge.ts";
import {
  type Container,
  containerOf,
  exitReasonOf,
  listContainers,
  removeContainer,
  signalContainer,
  stopContainer,
} from "../../docker/containers.ts";
import { type Engine, openEngine } from "../../docker/engine.ts";
import { isContainer, namesOf } from "../../plan/service.ts";
import { clearObservation, readObservation, waitForExitReason } from "../../state/observation.ts";
import type { ServiceState } from "../../state/observed.ts";
import type { ServiceRecord } from "../../state/record.ts";
import { readRecord, servicesNamed } from "../../state/record.ts";
import type { ServiceControl } from "../runner.ts";
import { logFolderOf, wipeFolders } from "./data.ts";
import { describeExit } from "./describe-exit.ts";
import { copyMissedOutput, hasLostSupervisor, logRefresher } from "./logs/missed-output.ts";
import { readLogs } from "./logs/reader.ts";
import { localPartitions } from "./partition.ts";

const REFRESH_MS = 1000;
const PROCESS_SIGNALS = { pause: "SIGSTOP", resume: "SIGCONT", kill: "SIGKILL" } as const;

export function localControl(context: Context): ServiceControl {
  const { layout } = context;
  let opened: Engine | undefined;
  const engine = async (): Promise<Engine> => (opened ??= await openEngine(context));

  /** Looks the containers up with one request, or with none when all the services are binaries. */
  const containerFinder = async (
    services: readonly ServiceRecord[],
  ): Promise<(service: ServiceRecord) => Container | undefined> => {
    const found = services.some(({ spec }) => isContainer(spec))
      ? await listContainers(await engine(), layout.networkDir)
      : [];
    return (service) => containerOf(service, found);
  };

  const containerState = async (container: Container | undefined): Promise<ServiceState> => {
    if (container?.state === "running" || container?.state === "paused") return { lifecycle: container.state };
    return {
      lifecycle: "exited",
      exitReason: container ? await exitReasonOf(await engine(), container) : "its container was removed",
    };
  };

  const binaryState = async (service: ServiceRecord): Promise<ServiceState> => {
    const { process } = readObservation(layout, service);
    const lifecycle = process ? processState(process) : "ended";
    if (lifecycle !== "ended") return { lifecycle };
    return { lifecycle: "exited", exitReason: (await waitForExitReason(layout, service)) ?? "its supervisor is gone" };
  };

  return {
    async states(services, { insist } = {}) {
      const finding = containerFinder(services);
      const find = await (insist ? finding : finding.catch(() => undefined));
      const states = new Map<string, ServiceState>();
      const learn = async (service: ServiceRecord): Promise<void> => {
        if (!isContainer(service.spec)) states.set(service.name, await binaryState(service));
        else if (find) states.set(service.name, await containerState(find(service)));
      };
      await (insist ? settleAll(services.map(learn)) : Promise.allSettled(services.map(learn)));
      return states;
    },

    async signal(services, signal) {
      const find = await containerFinder(services);
      const send = async (service: ServiceRecord): Promise<void> => {
        const container = find(service);
        if (container) return signalContainer(await engine(), container, signal);
        const { process } = readObservation(layout, service);
        if (!process) return;
        signalGroup(process, PROCESS_SIGNALS[signal]);
        if (signal === "kill") await waitForEnd(process, GRACE_SECONDS);
        if (signal === "pause")
          await pollUntil(() => processState(process) !== "running", { everyMs: 10, timeoutMs: 2000 });
      };
      await settleAll(services.map(send));
    },

    async end(services) {
      const finding = containerFinder(services);
      const end = async (service: ServiceRecord): Promise<void> => {
        const { process } = readObservation(layout, service);
        const container = isContainer(service.spec) ? (await finding)(service) : undefined;
        if (process) await endGroup(process, service.spec.stopSignal);
        if (container) await stopContainer(await engine(), container);
        // Removing a container takes its log with it, so the supervisor must have read to the end.
        if (process || container) await waitForExitReason(layout, service);
        if (container && hasLostSupervisor(service))
          await copyMissedOutput(layout, await engine(), service, container).catch(() => {});
        if (container) await removeContainer(await engine(), container.id);
        clearObservation(layout, service);
      };
      await settleAll(services.map(end));
      if (services.some(({ spec }) => isContainer(spec)))
        await removeRelays(await engine(), layout.networkDir, namesOf(services));
    },

    wipe: (names) =>
      wipeFolders(
        context,
        names.map((name) => logFolderOf(layout, name)),
      ),

    ...localPartitions(context, containerFinder),

    describeExit: (service, exitReason) => describeExit(context, service, exitReason),

    async logs(names, query, onLine) {
      const { signal } = context;
      const refresh = logRefresher(context, names);
      await refresh();
      const started = query.latestStartOnly ? servicesNamed(readRecord(layout), names) : [];
      const offsets = new Map(started.map(({ name, logOffsets }) => [name, logOffsets]));
      const sources = names.map((name) => ({ name, dir: logFolderOf(layout, name), offsets: offsets.get(name) }));
      const keepFresh = async (): Promise<void> => {
        while (query.follow) await pause(REFRESH_MS, signal).then(refresh);
      };
      await Promise.all([readLogs(sources, { ...query, signal }, onLine), keepFresh().catch(() => {})]);
    },
  };
}
