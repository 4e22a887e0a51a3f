// For an engine whose host network is not this machine's. All containers of a network join the network namespace of one
// helper container on the engine's bridge, so they still find each other at 127.0.0.1. A container's published ports are
// fixed when it is created, and nodes come and go, so each service has a small relay container that publishes its ports.
import { createHash, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import type Docker from "dockerode";
import { builtFile } from "../../base/package-paths.ts";
import { pollUntil } from "../../base/poll.ts";
import { findFreePorts, isPortFree } from "../../base/ports.ts";
import { isContainer, type ServiceSpec } from "../plan/service.ts";
import { LABELS } from "./container-config.ts";
import { type Container, createContainer, listContainers, removeContainer } from "./containers.ts";
import { type Engine, ignoring } from "./engine.ts";

export const RELAY_IMAGE = "node:22-slim";
/** The relay label of the container that owns the shared loopback. No service can have this name. */
const LOOPBACK = "(loopback)";
const SOCKET_DIR = "/relay";
const SOCKET = `${SOCKET_DIR}/loopback.sock`;
const THIS_MACHINE = "host.docker.internal";
/** Colima looks for new ports every 3 seconds. */
const FORWARDER_TIMEOUT_MS = 5000;

export const hasBridge = (containers: readonly Container[]): boolean =>
  containers.some(({ relay }) => relay === LOOPBACK);

function relayConfig(
  args: (string | number)[],
  hostConfig: Docker.HostConfig,
  published: number[] = [],
): Docker.ContainerCreateOptions {
  const byPort = <T>(value: (port: number) => T): Record<string, T> =>
    Object.fromEntries(published.map((port) => [`${port}/tcp`, value(port)]));
  return {
    Image: RELAY_IMAGE,
    Entrypoint: ["node", "--input-type=module", "--eval", readFileSync(builtFile("cli/bin/relay.js"), "utf8")],
    Cmd: args.map(String),
    ExposedPorts: byPort(() => ({})),
    HostConfig: {
      NetworkMode: "bridge",
      PortBindings: byPort((port) => [{ HostIp: "127.0.0.1", HostPort: String(port) }]),
      ...hostConfig,
    },
  };
}

async function startRelay(
  engine: Engine,
  networkDir: string,
  relay: string,
  config: Docker.ContainerCreateOptions,
): Promise<string> {
  // Teams select containers by their nodes' names, so these names contain none.
  const name = `spin-node-relay-${createHash("sha256").update(`${networkDir}\n${relay}`).digest("hex").slice(0, 12)}`;
  const labelled = {
    ...config,
    Labels: { [LABELS.network]: networkDir, [LABELS.relay]: relay },
    HostConfig: { ...config.HostConfig, RestartPolicy: { Name: "unless-stopped" } },
  };
  await removeContainer(engine, name);
  const container = await createContainer(engine, labelled, { name });
  await container.start();
  return container.id;
}

/** Starts the container that owns the network's loopback, unless it runs. Returns its id. */
export async function ensureLoopback(
  engine: Engine,
  networkDir: string,
  containers: readonly Container[],
): Promise<string> {
  const existing = containers.find(({ relay }) => relay === LOOPBACK);
  if (existing) {
    await engine.docker.getContainer(existing.id).start().catch(ignoring(304));
    return existing.id;
  }
  const config = relayConfig(["loopback", SOCKET], { ExtraHosts: [`${THIS_MACHINE}:host-gateway`] });
  return startRelay(engine, networkDir, LOOPBACK, { ...config, Volumes: { [SOCKET_DIR]: {} } });
}

/** Makes a container's TCP ports appear on this machine's 127.0.0.1, or a binary's on the containers' 127.0.0.1. */
export async function relayPorts(
  engine: Engine,
  networkDir: string,
  loopbackId: string,
  spec: ServiceSpec,
): Promise<void> {
  const ports = [...new Set(spec.ports.flatMap(({ port, protocol }) => (protocol === "tcp" ? [port] : [])))];
  if (ports.length === 0) return;
  const config = isContainer(spec)
    ? relayConfig(["publish", SOCKET, ...ports], { VolumesFrom: [loopbackId] }, ports)
    : relayConfig(["forward", THIS_MACHINE, ...ports], { NetworkMode: `container:${loopbackId}` });
  await startRelay(engine, networkDir, spec.name, config);
}

/** Removes the relays of the named services, and all relays once the network has no other container. */
export async function removeRelays(engine: Engine, networkDir: string, names: readonly string[]): Promise<void> {
  const containers = await listContainers(engine, networkDir);
  const isIdle = !containers.some(({ service }) => service !== undefined);
  const isUnused = ({ relay }: Container): boolean =>
    relay !== undefined && (isIdle || (names.includes(relay) && !containers.some(({ service }) => service === relay)));
  const remove = (some: Container[]): Promise<unknown> =>
    Promise.all(some.map(({ id }) => removeContainer(engine, id)));
  const unused = containers.filter(isUnused);
  // The loopback's container goes last, so that its volume is removed with it.
  await remove(unused.filter(({ relay }) => relay !== LOOPBACK));
  await remove(unused.filter(({ relay }) => relay === LOOPBACK));
  // A virtual machine's port forwarder lets go of the ports a moment later, and a restart needs them.
  const ports = unused.flatMap(({ publishedPorts }) => publishedPorts);
  const areFree = async (): Promise<boolean> =>
    (await Promise.all(ports.map((port) => isPortFree({ port, protocol: "tcp" })))).every(Boolean);
  await pollUntil(areFree, { everyMs: 50, timeoutMs: FORWARDER_TIMEOUT_MS });
}

/** Publishes a port from a short-lived container, and connects to it. Throws if the engine refuses the container. */
export async function canReachPublishedPorts(engine: Engine, signal?: AbortSignal): Promise<boolean> {
  const [port = 0] = await findFreePorts(1);
  const token = randomUUID();
  const container = await createContainer(
    engine,
    relayConfig(["check", token, port], { AutoRemove: true }, [port]),
    {},
  );
  const answers = async (): Promise<boolean> =>
    token === (await text(connect({ host: "127.0.0.1", port, signal: AbortSignal.timeout(1000) })).catch(() => ""));
  try {
    await container.start();
    // An engine without a bridge starts the container, but publishes nothing.
    if (!(await container.inspect()).NetworkSettings.Ports?.[`${port}/tcp`]?.length) return false;
    return await pollUntil(answers, { everyMs: 100, timeoutMs: FORWARDER_TIMEOUT_MS, signal });
  } finally {
    await removeContainer(engine, container.id);
  }
}
