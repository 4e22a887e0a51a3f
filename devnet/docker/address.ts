import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import type { EngineAddress, Variables } from "../context.ts";

export interface DockerConfig {
  readonly currentContext?: string;
  readonly credsStore?: string;
  readonly credHelpers?: Readonly<Record<string, string>>;
  readonly auths?: Readonly<Record<string, { auth?: string; identitytoken?: string }>>;
}

const SYSTEM_SOCKET = "/var/run/docker.sock";

const homeOf = (variables: Variables): string => variables.HOME || homedir();
const configDirOf = (variables: Variables): string => variables.DOCKER_CONFIG || join(homeOf(variables), ".docker");

function readJson<T>(file: string): T | undefined {
  try {
    return JSON.parse(readLimited(file).toString().trim() || "{}");
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT" || systemCodeOf(error) === "EACCES") return undefined;
    throw new SpinNodeError("engine-unavailable", {
      reason: `Could not read Docker's ${file}: ${messageOf(error)}.`,
      fix: "Correct or remove the file.",
    });
  }
}

export function readDockerConfig(variables: Variables): DockerConfig {
  return readJson(join(configDirOf(variables), "config.json")) ?? {};
}

/** In the docker CLI's order: `DOCKER_HOST`, `DOCKER_CONTEXT`, the current context; then the usual sockets. */
export function findEngine(variables: Variables, systemSocket = SYSTEM_SOCKET): EngineAddress {
  const { DOCKER_HOST: host, DOCKER_TLS_VERIFY: isVerified, DOCKER_TLS: isTls, DOCKER_CERT_PATH: certs } = variables;
  if (host) {
    const tls = isVerified || isTls ? { tlsDir: certs || configDirOf(variables), skipTlsVerify: !isVerified } : {};
    return { host: host.includes("://") ? host : `tcp://${host}`, ...tls };
  }
  const context = variables.DOCKER_CONTEXT || readDockerConfig(variables).currentContext;
  if (context && context !== "default") return contextAddress(context, configDirOf(variables));
  const socket = [systemSocket, ...otherSockets(variables)].find((path) => existsSync(path));
  return { host: `unix://${socket ?? systemSocket}` };
}

function contextAddress(name: string, configDir: string): EngineAddress {
  const id = createHash("sha256").update(name).digest("hex");
  type Meta = { Endpoints?: { docker?: { Host?: string; SkipTLSVerify?: boolean } } };
  const endpoint = readJson<Meta>(join(configDir, "contexts/meta", id, "meta.json"))?.Endpoints?.docker;
  if (!endpoint?.Host) {
    throw new SpinNodeError("engine-unavailable", {
      reason: `The Docker context "${name}" does not exist.`,
      fix: "See `docker context ls`.",
    });
  }
  const tlsDir = join(configDir, "contexts/tls", id, "docker");
  return { host: endpoint.Host, ...(existsSync(tlsDir) && { tlsDir, skipTlsVerify: endpoint.SkipTLSVerify }) };
}

/** Rootless Docker, Docker Desktop, Colima and Podman. */
function otherSockets(variables: Variables): string[] {
  const runtimeDir = variables.XDG_RUNTIME_DIR || `/run/user/${process.getuid?.()}`;
  const inHome = [".docker/run/docker.sock", ".docker/desktop/docker.sock", ".colima/default/docker.sock"];
  return [
    join(runtimeDir, "docker.sock"),
    ...inHome.map((path) => join(homeOf(variables), path)),
    join(runtimeDir, "podman/podman.sock"),
    "/run/podman/podman.sock",
  ];
}

export function socketPathOf({ host }: EngineAddress): string | undefined {
  return host.startsWith("unix://") ? host.slice("unix://".length) || SYSTEM_SOCKET : undefined;
}
