// Containers use the engine's host network if that is this machine's, and else a bridge with published ports.

import { SpinNodeError } from "../../../base/errors.ts";
import type { PullPolicy } from "../../../config/choices.ts";
import type { Context } from "../../context.ts";
import { ensureLoopback, hasBridge, relayPorts } from "../../docker/bridge.ts";
import { type Container, listContainers } from "../../docker/containers.ts";
import { type Engine, engineInUse, openEngineIfAny } from "../../docker/engine.ts";
import {
  checkBridge,
  refuseUnreachablePeers,
  refuseUnsharedFolder,
  separateNetworkNote,
  sharesHostNetwork,
} from "../../docker/host-network.ts";
import { isBinary, isContainer, namesOf, type ServiceSpec } from "../../plan/service.ts";
import { nodeServices, readRecord } from "../../state/record.ts";

/** What a command found out about its engine, so that it asks only once. */
const hostNetworkAnswers = new WeakMap<Engine, Promise<boolean>>();

/** New containers must join those that stay, whatever the engine's settings are by now. */
async function needsBridge(
  context: Context,
  engine: Engine,
  containers: readonly Container[],
  leaving: readonly string[],
): Promise<boolean> {
  if (containers.some(({ service }) => service !== undefined && !leaving.includes(service)))
    return hasBridge(containers);
  if (!hostNetworkAnswers.has(engine)) hostNetworkAnswers.set(engine, sharesHostNetwork(engine, context.variables));
  return !(await hostNetworkAnswers.get(engine));
}

/** The engine of the start's containers, or else of those that run already. */
async function engineOfNetwork(context: Context, engine: Engine | undefined): Promise<Engine | undefined> {
  return engine ?? (engineInUse(readRecord(context.layout)) && openEngineIfAny(context));
}

/**
 * Throws unless the nodes could mount their folders, reach each other and be reached from this machine.
 * `leaving` names the services that the start will stop.
 */
export async function checkContainerNetwork(
  context: Context,
  startEngine: Engine | undefined,
  specs: readonly ServiceSpec[],
  leaving: readonly string[],
  pull: PullPolicy | undefined,
): Promise<void> {
  const staying = nodeServices(readRecord(context.layout)).filter(
    ({ name }) => ![...leaving, ...namesOf(specs)].includes(name),
  );
  const nodes = [...specs, ...staying.map(({ spec }) => spec)];
  const engine = nodes.some(isContainer) && (await engineOfNetwork(context, startEngine));
  if (!engine) return;
  const [containers] = await Promise.all([
    listContainers(engine, context.layout.networkDir),
    startEngine && refuseUnsharedFolder(context, engine),
  ]);
  if (!(await needsBridge(context, engine, containers, leaving))) return;
  refuseUnreachablePeers(engine, nodes);
  if (hasBridge(containers)) return;
  context.reporter.info(`${separateNetworkNote(engine)}, so the containers use a bridge with published ports.`);
  await checkBridge(context, engine, pull);
}

export interface Bridge {
  /** The container whose network the services join. */
  readonly loopbackId: string;
  relayPorts(spec: ServiceSpec): Promise<void>;
}

/** Sets up the network's bridge for the recorded services named `starting`, if it needs one. The caller holds the run lock. */
export async function prepareBridge(
  context: Context,
  startEngine: Engine | undefined,
  starting: readonly string[],
): Promise<Bridge | undefined> {
  const { layout } = context;
  const engine = await engineOfNetwork(context, startEngine);
  if (!engine) return undefined;
  const containers = await listContainers(engine, layout.networkDir);
  if (!(startEngine ? await needsBridge(context, engine, containers, []) : hasBridge(containers))) return undefined;
  const loopbackId = await ensureLoopback(engine, layout.networkDir, containers);
  const relay = (spec: ServiceSpec): Promise<void> => relayPorts(engine, layout.networkDir, loopbackId, spec);
  // A restart of all nodes removes the bridge, while sidecars that are binaries go on running.
  const running = hasBridge(containers) ? [] : (readRecord(layout)?.services ?? []);
  await Promise.all(
    running.flatMap(({ name, spec }) => (isBinary(spec) && !starting.includes(name) ? [relay(spec)] : [])),
  );
  return { loopbackId, relayPorts: relay };
}

/** A partition is made of this machine's firewall rules, which the containers' own loopback would ignore. */
export async function refusePartitionOnBridge(context: Context): Promise<void> {
  const engine = await engineOfNetwork(context, undefined);
  if (!engine || !hasBridge(await listContainers(engine, context.layout.networkDir))) return;
  throw new SpinNodeError("engine-unavailable", {
    reason: `${separateNetworkNote(engine)}, so this machine's firewall cannot separate the nodes.`,
    fix: `Use an engine that runs directly on a Linux machine, or pause nodes instead.`,
  });
}
