import { pause } from "../../../base/pause.ts";
import { pollUntil } from "../../../base/poll.ts";
import { isAlive, processState } from "../../../base/processes/process-identity.ts";
import { endTree, killTree, processesOf, signalTree } from "../../../base/processes/process-tree.ts";
import { settleAll } from "../../../base/reporter.ts";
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
import { type Engine, engineAddressFor, openEngine } from "../../docker/engine.ts";
import type { ServiceSpec } from "../../plan/service.ts";
import { isContainer, namesOf } from "../../plan/service.ts";
import { clearObservation, readObservation, waitForExitReason } from "../../state/observation.ts";
import type { ServiceState } from "../../state/observed.ts";
import { isSupervised, readRecord, servicesNamed } from "../../state/record.ts";
import type { ServiceRecord } from "../../state/record-types.ts";
import type { ServiceControl } from "../runner.ts";
import { logFolderOf } from "../shared/data-folder.ts";
import { stopSecondsOf, warnOfKilled } from "../shared/killed-nodes.ts";
import { describeExit } from "./describe-exit.ts";
import { localInspector } from "./inspect/inspect.ts";
import { copyMissedOutput, hasLostSupervisor, logRefresher } from "./logs/missed-output.ts";
import { readLogs } from "./logs/reader.ts";
import { localPartitions } from "./partition.ts";
import { processTreeOf, waitForFreePorts } from "./processes.ts";
import { wipeFolders } from "./wipe.ts";

const REFRESH_MS = 1000;
const QUICK_ANSWER_MS = 4000;

export function localControl(context: Context): ServiceControl {
  const { layout } = context;
  let opened: Engine | undefined;
  const engine = async (signal = context.signal): Promise<Engine> =>
    (opened ??= await openEngine({ ...context, signal }));

  /** With `timeoutMs`, it throws when the engine takes longer. A user who types sudo's password may take any time. */
  const containers = async (timeoutMs?: number): Promise<Container[]> => {
    if (timeoutMs === undefined || engineAddressFor(context).sudo)
      return listContainers(await engine(), layout.networkDir);
    const signal = AbortSignal.any([AbortSignal.timeout(timeoutMs), ...(context.signal ? [context.signal] : [])]);
    return listContainers(await engine(signal), layout.networkDir, signal);
  };

  /** Looks the containers up with one request, or with none when all the services are binaries. */
  const containerFinder = async (
    services: readonly ServiceRecord[],
    timeoutMs?: number,
  ): Promise<(service: ServiceRecord) => Container | undefined> => {
    const found = services.some(({ spec }) => isContainer(spec)) ? await containers(timeoutMs) : [];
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
    const { process, exitReason } = readObservation(layout, service);
    // Without a supervisor, the node behind a wrapper script may outlive the script.
    const isLeftAlone = process && !exitReason && !isAlive(process) && !isSupervised(service);
    const [main = process] = isLeftAlone ? await processesOf(processTreeOf(service, process)) : [];
    const lifecycle = main ? processState(main) : "ended";
    if (lifecycle !== "ended") return { lifecycle };
    return { lifecycle: "exited", exitReason: (await waitForExitReason(layout, service)) ?? "its supervisor is gone" };
  };

  return {
    async states(services, { insist } = {}) {
      const finding = containerFinder(services, insist ? undefined : QUICK_ANSWER_MS);
      const find = await (insist ? finding : finding.catch(() => undefined));
      const states = new Map<string, ServiceState>();
      const learn = async (service: ServiceRecord): Promise<void> => {
        if (!isContainer(service.spec)) states.set(service.name, await binaryState(service));
        else if (find) states.set(service.name, await containerState(find(service)));
      };
      await (insist ? settleAll(services.map(learn)) : Promise.allSettled(services.map(learn)));
      return states;
    },

    inspect: localInspector(context, engine, containers),

    async signal(services, signal) {
      const find = await containerFinder(services);
      const send = async (service: ServiceRecord): Promise<void> => {
        const container = find(service);
        if (container) return signalContainer(await engine(), container, signal);
        const { process } = readObservation(layout, service);
        if (!process) return;
        const tree = processTreeOf(service, process);
        if (signal === "kill") return killTree(tree);
        const members = await signalTree(tree, signal === "pause" ? "SIGSTOP" : "SIGCONT");
        const arePaused = (): boolean => members.every((member) => processState(member) !== "running");
        if (signal === "pause") await pollUntil(arePaused, { everyMs: 10, timeoutMs: 2000 });
      };
      await settleAll(services.map(send));
    },

    async end(services) {
      const finding = containerFinder(services);
      const seconds = stopSecondsOf(context);
      const killed = new Set<string>();
      const wereUp: ServiceSpec[] = [];
      const end = async (service: ServiceRecord): Promise<void> => {
        const { process } = readObservation(layout, service);
        const tree = process && processTreeOf(service, process);
        const container = isContainer(service.spec) ? (await finding)(service) : undefined;
        const wasUp = tree ? (await processesOf(tree)).length > 0 : container && container.state !== "exited";
        if (tree && (await endTree(tree, service.spec.stopSignal ?? "SIGTERM", seconds))) killed.add(service.name);
        if (container && (await stopContainer(await engine(), container, seconds))) killed.add(service.name);
        // Removing a container takes its log with it, so the supervisor must have read to the end.
        if (process || container) await waitForExitReason(layout, service);
        if (container && hasLostSupervisor(service))
          await copyMissedOutput(layout, await engine(), service, container).catch(() => {});
        if (container) await removeContainer(await engine(), container.id);
        clearObservation(layout, service);
        if (wasUp) wereUp.push(service.spec);
      };
      await settleAll(services.map(end));
      warnOfKilled(context, [...killed].sort());
      if (services.some(({ spec }) => isContainer(spec)))
        await removeRelays(await engine(), layout.networkDir, namesOf(services));
      await settleAll(wereUp.map(waitForFreePorts));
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
