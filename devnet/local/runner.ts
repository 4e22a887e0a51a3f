import type Docker from "dockerode";
import { settleAll } from "../../config/reporter.ts";
import { processState } from "../../config/system/process-identity.ts";
import type { Context } from "../context.ts";
import { type Container, exitReasonOf, listContainers, removeContainer, stopContainer } from "../docker/containers.ts";
import { type Engine, engineMessage, ignoring, openEngine, openEngineIfAny } from "../docker/engine.ts";
import { isAbandonedTool } from "../docker/image-tool.ts";
import { healRules, partitionRules, tableOf } from "../partition-rules.ts";
import { pollUntil } from "../poll.ts";
import { endGroup, GRACE_SECONDS, signalGroup, waitForEnd } from "../process/signals.ts";
import { readRecord, type ServiceRecord } from "../record.ts";
import type { Runner, ServiceState, Signal } from "../runner.ts";
import { isContainer } from "../service.ts";
import { logFolderOf, wipeFolders } from "./data.ts";
import { applyRules } from "./firewall.ts";
import { readLogs } from "./log-reader.ts";
import { clearObservation, readObservation, waitForLastWords } from "./observation.ts";

const PAUSE_TRIES = 5;
const PROCESS_SIGNALS = { pause: "SIGSTOP", resume: "SIGCONT", kill: "SIGKILL" } as const;

export interface LocalRunner extends Runner {
  /** Removes what carries this network's label and is not in the record. Gives the names of the services found. */
  sweep(isWanted: (name: string) => boolean): Promise<string[]>;
}

/** Binaries and containers on this machine. */
export function localRunner(context: Context): LocalRunner {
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
    return ({ name, launchId }) =>
      found.find((container) => container.service === name && container.launchId === launchId);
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
    return { lifecycle: "exited", exitReason: (await waitForLastWords(layout, service)) ?? "its supervisor is gone" };
  };

  return {
    async states(services) {
      const find = await containerFinder(services).catch(() => undefined);
      const states = new Map<string, ServiceState>();
      const learn = async (service: ServiceRecord): Promise<void> => {
        if (!isContainer(service.spec)) states.set(service.name, await binaryState(service));
        else if (find) states.set(service.name, await containerState(find(service)));
      };
      await Promise.allSettled(services.map(learn));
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
        if (process) await endGroup(process);
        if (container) await stopContainer(await engine(), container);
        // Removing a container takes its log with it, so the supervisor must have read to the end.
        if (process || container) await waitForLastWords(layout, service);
        if (container) await removeContainer(await engine(), container.id);
        clearObservation(layout, service);
      };
      await settleAll(services.map(end));
    },

    async sweep(isWanted) {
      opened ??= await openEngineIfAny(context);
      const reached = opened;
      if (!reached) return [];
      const containers = await listContainers(reached, layout.networkDir);
      // Read second: a start writes the record before it makes a container.
      const recorded = readRecord(layout)?.services ?? [];
      const isStray = ({ service, launchId }: Container): boolean =>
        service !== undefined &&
        isWanted(service) &&
        !recorded.some((known) => known.name === service && known.launchId === launchId);
      const found = containers.filter((container) => isStray(container) || isAbandonedTool(container));
      await settleAll(found.map(({ id }) => removeContainer(reached, id)));
      return found.flatMap(({ service }) => service ?? []);
    },

    wipe: (names) =>
      wipeFolders(
        context,
        names.map((name) => logFolderOf(layout, name)),
      ),

    partition: (record, groups, options) =>
      applyRules(context, partitionRules(tableOf(layout), record, groups), options?.checkOnly),

    heal: () => applyRules(context, healRules(tableOf(layout))),

    logs(names, query, onLine) {
      const sources = names.map((name) => ({ name, dir: logFolderOf(layout, name) }));
      return readLogs(sources, { ...query, signal: context.signal }, onLine);
    },
  };
}

async function signalContainer(engine: Engine, { id, state }: Container, signal: Signal): Promise<void> {
  const container = engine.docker.getContainer(id);
  if (signal === "pause" && state === "running") await pauseContainer(container).catch(ignoring());
  if (signal === "resume" && state === "paused") await container.unpause().catch(ignoring());
  if (signal !== "kill") return;
  // A kill through the engine counts as a stop by hand, so a restart policy leaves the container down.
  await container.kill().catch(ignoring(404, 409));
  await container.wait().catch(ignoring(404));
}

/** On a busy machine the runtime may give up before every thread is frozen. */
async function pauseContainer(container: Docker.Container, triesLeft = PAUSE_TRIES): Promise<void> {
  await container.pause().catch((error) => {
    if (triesLeft === 1 || !/unable to freeze/.test(engineMessage(error))) throw error;
    return pauseContainer(container, triesLeft - 1);
  });
}
