import { access, constants } from "node:fs/promises";
import type Docker from "dockerode";
import { type Explanation, messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import type { Architecture } from "../../client-cmds/launch.ts";
import type { Context, EngineAddress } from "../context.ts";
import { isContainer } from "../plan/service.ts";
import { readRecord } from "../state/record.ts";
import { recordFile } from "../state/record-file.ts";
import type { RunRecord } from "../state/record-types.ts";
import { findEngine, socketPathOf } from "./address.ts";

const ANSWER_TIMEOUT_MS = 15_000;

export interface Engine {
  readonly address: EngineAddress;
  readonly docker: Docker;
  readonly architecture: Architecture;
  readonly isPodman: boolean;
}

/** The engine that runs this network's containers, if it has any. */
export function engineInUse(record: RunRecord | undefined): EngineAddress | undefined {
  return record?.services.some(({ spec }) => isContainer(spec)) ? record.engine : undefined;
}

/** The engine that this network already uses, or else the user's default engine. */
export function engineAddressFor({ layout, variables, dockerWithSudo, engine }: Context): EngineAddress {
  const address = engine ?? engineInUse(readRecord(layout)) ?? findEngine(variables);
  return { ...address, ...(dockerWithSudo && { sudo: true }) };
}

/** Throws `engine-unavailable`. `mayPrompt` lets sudo ask for a password, which only a command in a terminal can do. */
export async function connectEngine(
  address: EngineAddress,
  mayPrompt = true,
  signal?: AbortSignal,
  fixWhenDown = "Start Docker, or set DOCKER_HOST.",
): Promise<Engine> {
  try {
    const socket = socketPathOf(address);
    // Saves loading dockerode on the many machines that have no engine.
    if (socket && !address.sudo) await access(socket, constants.W_OK);
    const [{ default: Docker }, { engineAgent }] = await Promise.all([import("dockerode"), import("./transport.ts")]);
    // The agent makes the connection. These values only stop dockerode from reading the DOCKER_* variables.
    const placeholders = {
      protocol: "http",
      host: "docker",
      port: 80,
      pathPrefix: "/",
      ca: undefined,
      timeout: undefined,
    } as const;
    const docker = new Docker({ ...placeholders, agent: engineAgent(address, mayPrompt) } as Docker.DockerOptions);
    const version = docker.version.bind(docker) as (options: object) => Promise<Docker.DockerVersion>;
    const deadline = address.sudo && mayPrompt ? [] : [AbortSignal.timeout(ANSWER_TIMEOUT_MS)];
    const { Arch, Components } = await version({
      abortSignal: AbortSignal.any([...deadline, ...(signal ? [signal] : [])]),
    });
    const isPodman = Components?.some(({ Name }) => Name.includes("Podman")) ?? false;
    return { address, docker, isPodman, architecture: Arch === "arm64" ? "arm64" : "amd64" };
  } catch (error) {
    signal?.throwIfAborted();
    throw new SpinNodeError("engine-unavailable", whyUnreachable(address, error, fixWhenDown), { cause: error });
  }
}

export async function openEngine(context: Context): Promise<Engine> {
  // While the network has containers, the run record names the engine, so DOCKER_HOST would not help.
  const fixWhenDown =
    engineInUse(readRecord(context.layout)) &&
    `This network has containers on that engine. Start it, or delete ${recordFile(context.layout)} if it no longer exists.`;
  return connectEngine(engineAddressFor(context), true, context.signal, fixWhenDown);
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

function whyUnreachable({ host, sudo }: EngineAddress, error: unknown, fixWhenDown: string): Explanation {
  const code = systemCodeOf(error);
  if (sudo) return { reason: `The Docker engine at ${host} cannot be reached through sudo: ${messageOf(error)}` };
  if (code === "EACCES" || code === "EPERM") {
    return {
      reason: `Your user may not use the Docker engine at ${host}.`,
      fix: 'Pass --dockerWithSudo, or join the "docker" group.',
    };
  }
  const causes: Record<string, string> = {
    ENOENT: "no such socket",
    ECONNREFUSED: "connection refused",
    ABORT_ERR: "timed out",
  };
  return {
    reason: `No Docker engine answers at ${host} (${causes[code ?? ""] ?? messageOf(error)}).`,
    fix: fixWhenDown,
  };
}

/** The HTTP status of an error that the engine returned. */
export function statusOf(error: unknown): number | undefined {
  return (error as { statusCode?: number } | undefined)?.statusCode;
}

/** The engine's own message, without dockerode's guess at what the status means. */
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
  const explanation =
    statusOf(error) === undefined
      ? {
          reason: `The connection to the Docker engine broke (${messageOf(error)}).`,
          fix: "Run the command again once Docker is up.",
        }
      : `The Docker engine refused: ${engineMessage(error)}`;
  return new SpinNodeError("engine-unavailable", explanation, { cause: error });
}
