import type Docker from "dockerode";
import { SpinNodeError } from "../../base/errors.ts";
import { pollUntil } from "../../base/poll.ts";
import { OUT_OF_MEMORY } from "../../monitor/exit-cause.ts";
import type { ContainerSpec } from "../plan/service.ts";
import type { ServiceRecord } from "../state/record-types.ts";
import { type ContainerRun, containerConfig, LABELS } from "./container-config.ts";
import { type Engine, engineMessage, ignoring } from "./engine.ts";
import { lastExitInEvents } from "./last-exit.ts";
import { ownContainers } from "./own-containers.ts";

const REMOVAL_TIMEOUT_MS = 20_000;
const PAUSE_TRIES = 5;
const KILLED_EXIT_CODE = 137;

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
export async function listContainers(
  engine: Engine,
  networkDir?: string,
  abortSignal?: AbortSignal,
): Promise<Container[]> {
  const filters = JSON.stringify(networkDir === undefined ? {} : { label: [LABELS.network] });
  const all = (await engine.docker.listContainers({ all: true, filters, abortSignal }).catch(ignoring())) ?? [];
  const found = networkDir === undefined ? all : await ownContainers(engine, networkDir, all);
  return found.map(({ Id, Names, State, Status, Labels, Mounts, Ports }) => ({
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

/** Sends the stop signal, and SIGKILL after `seconds`. Returns whether it came to that. */
export async function stopContainer(engine: Engine, { id, state }: Container, seconds: number): Promise<boolean> {
  const container = engine.docker.getContainer(id);
  // A paused container handles the signal only once it runs again.
  if (state === "paused") await container.unpause().catch(ignoring(404, 409, 500));
  if (state === "exited") return false;
  const deadline = Date.now() + seconds * 1000;
  await container.stop({ t: seconds }).catch(ignoring(304, 404, 409));
  return (
    Date.now() >= deadline && (await container.inspect().catch(ignoring(404)))?.State.ExitCode === KILLED_EXIT_CODE
  );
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
  if (await pollUntil(isGone, { everyMs: 50, timeoutMs: REMOVAL_TIMEOUT_MS })) return;
  throw new SpinNodeError("engine-unavailable", {
    reason: `The Docker engine did not remove the container ${id.slice(0, 12)}.`,
    fix: "Run the command again; if that does not help, restart Docker.",
  });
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
  const earlier = state.Status === "running" ? await lastExitInEvents(engine, id).catch(() => undefined) : undefined;
  return earlier?.reason ?? `exit code ${exitCode ?? state.ExitCode}${state.OOMKilled ? OUT_OF_MEMORY : ""}`;
}
