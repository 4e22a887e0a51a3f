import type Docker from "dockerode";
import { pollUntil } from "../../base/poll.ts";
import { GRACE_SECONDS } from "../../base/signals.ts";
import type { ContainerSpec } from "../plan/service.ts";
import type { ServiceRecord } from "../state/record.ts";
import { type ContainerRun, containerConfig, LABELS } from "./container-config.ts";
import { type Engine, engineMessage, ignoring } from "./engine.ts";

const REMOVAL_TIMEOUT_MS = 20_000;
const PAUSE_TRIES = 5;

export interface Container {
  readonly id: string;
  readonly containerName: string;
  /** As the engine reports it: created, running, paused, restarting, removing, exited or dead. */
  readonly state: string;
  /** The exit code of its latest run. Present while it is exited or waits to be restarted. */
  readonly exitCode?: number;
  /** From the labels. Absent on a container that is not ours. */
  readonly networkDir?: string;
  readonly service?: string;
  readonly launchId?: string;
  /** Only on the helper containers of bridge.ts: the service whose ports it relays. */
  readonly relay?: string;
  /** The host paths that it mounts. */
  readonly mounts: readonly string[];
  readonly publishedPorts: readonly number[];
}

/** The containers of one network folder. Without a folder, all of the engine's containers. */
export async function listContainers(engine: Engine, networkDir?: string): Promise<Container[]> {
  const filters = JSON.stringify(networkDir === undefined ? {} : { label: [`${LABELS.network}=${networkDir}`] });
  const found = await engine.docker.listContainers({ all: true, filters }).catch(ignoring());
  return (found ?? []).map(({ Id, Names, State, Status, Labels, Mounts, Ports }) => ({
    id: Id,
    containerName: Names?.[0]?.replace(/^\//, "") ?? "",
    state: State,
    exitCode: exitCodeIn(Status),
    networkDir: Labels?.[LABELS.network],
    service: Labels?.[LABELS.node],
    launchId: Labels?.[LABELS.launch],
    relay: Labels?.[LABELS.relay],
    publishedPorts: (Ports ?? []).flatMap(({ PublicPort }) => PublicPort ?? []),
    mounts: (Mounts ?? []).flatMap(({ Type, Source }) => (Type === "bind" ? [Source] : [])),
  }));
}

/** The container that this launch of the service created. */
export function containerOf(
  { name, launchId }: Pick<ServiceRecord, "name" | "launchId">,
  containers: readonly Container[],
): Container | undefined {
  return containers.find((container) => container.service === name && container.launchId === launchId);
}

export function createContainer(
  engine: Engine,
  config: Docker.ContainerCreateOptions,
  query: { name?: string; platform?: string },
): Promise<Docker.Container> {
  // By default dockerode repeats the whole config in the URL, where the engine may log it.
  const _query = Object.fromEntries(Object.entries(query).filter(([, value]) => value));
  return engine.docker.createContainer({ _query, _body: config } as Docker.ContainerCreateOptions);
}

export async function startContainer(engine: Engine, spec: ContainerSpec, run: ContainerRun): Promise<void> {
  const query = { name: spec.containerName, platform: spec.program.options.platform };
  await (await createContainer(engine, containerConfig(spec, run), query)).start();
}

/** SIGTERM, then SIGKILL. A paused container is resumed first, so that it can shut down cleanly. */
export async function stopContainer(engine: Engine, { id, state }: Container): Promise<void> {
  const container = engine.docker.getContainer(id);
  if (state === "paused") await container.unpause().catch(ignoring(404, 409, 500));
  if (state !== "exited") await container.stop({ t: GRACE_SECONDS }).catch(ignoring(304, 404, 409));
}

export async function signalContainer(
  engine: Engine,
  { id, state }: Container,
  signal: "pause" | "resume" | "kill",
): Promise<void> {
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

export async function removeContainer(engine: Engine, id: string): Promise<void> {
  const container = engine.docker.getContainer(id);
  // 409: somebody else is removing it, and its name is taken until they are done.
  const isGone = async (): Promise<boolean> =>
    (await container.remove({ force: true, v: true }).catch(ignoring(404, 409))) !== undefined ||
    (await container.inspect().catch(ignoring(404))) === undefined;
  await pollUntil(isGone, { everyMs: 50, timeoutMs: REMOVAL_TIMEOUT_MS });
}

function exitCodeIn(status: string): number | undefined {
  const digits = /^(?:Exited|Restarting) \((\d+)\)/.exec(status)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Prefers the exit code from the container list: a restart policy may reset it before the container is inspected. */
export async function exitReasonOf(
  engine: Engine,
  { id, exitCode }: Pick<Container, "id" | "exitCode">,
): Promise<string> {
  const state = (await engine.docker.getContainer(id).inspect().catch(ignoring(404)))?.State;
  if (!state) return "its container was removed";
  return `exit code ${exitCode ?? state.ExitCode}${state.OOMKilled ? ", out of memory" : ""}`;
}
