import { access, constants } from "node:fs/promises";
import type Docker from "dockerode";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import type { Architecture } from "../../client-cmds/launch.ts";
import type { Context } from "../context.ts";
import { isContainer } from "../plan/service.ts";
import { type RunRecord, readRecord, recordFile } from "../state/record.ts";
import { type EngineAddress, findEngine, socketPathOf } from "./address.ts";

const ANSWER_TIMEOUT_MS = 15_000;
const START_AN_ENGINE = "Start Docker, or set DOCKER_HOST.";

export interface Engine {
  readonly address: EngineAddress;
  readonly docker: Docker;
  readonly architecture: Architecture;
}

/** The engine that runs this network's containers, if it has any. */
export function engineInUse(record: RunRecord | undefined): EngineAddress | undefined {
  return record?.services.some(({ spec }) => isContainer(spec)) ? record.engine : undefined;
}

/** The engine in use, else the user's. */
export function engineAddressFor({ layout, variables, dockerWithSudo, engine }: Context): EngineAddress {
  const address = engine ?? engineInUse(readRecord(layout)) ?? findEngine(variables);
  return { ...address, ...(dockerWithSudo && { sudo: true }) };
}

/** Throws `engine-unavailable`. `mayPrompt` lets sudo ask for a password, which only a command in a terminal can do. */
export async function connectEngine(address: EngineAddress, mayPrompt = true, signal?: AbortSignal): Promise<Engine> {
  try {
    const socket = socketPathOf(address);
    // Saves loading dockerode on the many machines that have no engine.
    if (socket && !address.sudo) await access(socket, constants.W_OK);
    const [{ default: Docker }, { engineAgent }] = await Promise.all([import("dockerode"), import("./transport.ts")]);
    // The agent makes the connection; the rest only keeps dockerode from reading DOCKER_* itself.
    const neutral = {
      protocol: "http",
      host: "docker",
      port: 80,
      pathPrefix: "/",
      ca: undefined,
      timeout: undefined,
    } as const;
    const docker = new Docker({ ...neutral, agent: engineAgent(address, mayPrompt) } as Docker.DockerOptions);
    const version = docker.version.bind(docker) as (options: object) => Promise<Docker.DockerVersion>;
    const deadline = address.sudo && mayPrompt ? [] : [AbortSignal.timeout(ANSWER_TIMEOUT_MS)];
    const { Arch } = await version({ abortSignal: AbortSignal.any([...deadline, ...(signal ? [signal] : [])]) });
    return { address, docker, architecture: Arch === "arm64" ? "arm64" : "amd64" };
  } catch (error) {
    signal?.throwIfAborted();
    throw new SpinNodeError("engine-unavailable", whyUnreachable(address, error), { cause: error });
  }
}

export function openEngine(context: Context): Promise<Engine> {
  return connectEngine(engineAddressFor(context), true, context.signal).catch((error) => {
    if (!engineInUse(readRecord(context.layout)) || !messageOf(error).endsWith(START_AN_ENGINE)) throw error;
    // DOCKER_HOST would not help: the record decides.
    const fix = `This network has containers there: start it, or delete ${recordFile(context.layout)} if it is gone for good.`;
    throw new SpinNodeError(
      "engine-unavailable",
      messageOf(error).replace(START_AN_ENGINE, () => fix),
      { cause: error },
    );
  });
}

/** For work that can do without an engine. */
export async function openEngineIfAny(context: Context): Promise<Engine | undefined> {
  try {
    return await openEngine(context);
  } catch (error) {
    if (error instanceof SpinNodeError && error.code === "engine-unavailable") return undefined;
    throw error;
  }
}

function whyUnreachable({ host, sudo }: EngineAddress, error: unknown): string {
  const code = systemCodeOf(error);
  if (sudo) return `The Docker engine at ${host} cannot be reached through sudo: ${messageOf(error)}`;
  if (code === "EACCES" || code === "EPERM") {
    return `Your user may not use the Docker engine at ${host}. Pass --dockerWithSudo, or join the "docker" group.`;
  }
  const causes: Record<string, string> = {
    ENOENT: "no such socket",
    ECONNREFUSED: "connection refused",
    ABORT_ERR: "timed out",
  };
  return `No Docker engine answers at ${host} (${causes[code ?? ""] ?? messageOf(error)}). ${START_AN_ENGINE}`;
}

/** The HTTP status of an engine's refusal. */
export function statusOf(error: unknown): number | undefined {
  return (error as { statusCode?: number } | undefined)?.statusCode;
}

/** The engine's own words, without dockerode's guess at what the status means. */
export function engineMessage(error: unknown): string {
  return messageOf(error)
    .replace(/^\(HTTP code \d+\) .*? - /, "")
    .trim();
}

/** For `.catch`: these statuses mean that the work is done already. */
export function ignoring(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    const status = statusOf(error);
    if (status !== undefined && statuses.includes(status)) return undefined;
    throw engineFailure(error);
  };
}

export function engineFailure(error: unknown): SpinNodeError {
  if (error instanceof SpinNodeError) return error;
  const message =
    statusOf(error) === undefined
      ? `The connection to the Docker engine broke (${messageOf(error)}). Run the command again once Docker is up.`
      : `The Docker engine refused: ${engineMessage(error)}`;
  return new SpinNodeError("engine-unavailable", message, { cause: error });
}
