import { existsSync } from "node:fs";
import { isSameProcess, type ProcessId } from "../../base/process-identity.ts";
import { dismiss } from "../../base/signals.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { statedMode } from "../../config/stated-mode.ts";
import { type Context, uninterruptible } from "../context.ts";
import { engineInUse, openEngineIfAny } from "../docker/engine.ts";
import { removePartition } from "../faults/partition.ts";
import { namesOf } from "../plan/service.ts";
import type { NetworkSettings, RemoteOptions } from "../plan/start-options.ts";
import { localRunner } from "../runners/local/control.ts";
import { findStrays, removeStrays } from "../runners/local/strays.ts";
import { runnerFor } from "../runners/runner.ts";
import { withLock } from "../state/lock.ts";
import {
  nodeServices,
  type RunRecord,
  readRecord,
  type ServiceRecord,
  updateRecord,
  updateServices,
} from "../state/record.ts";
import { keepStopped } from "../state/stopped.ts";

export interface StopOptions extends RemoteOptions {
  readonly cleanData?: boolean;
  /** Only find what would be ended. */
  readonly dryRun?: boolean;
  /** With `dryRun`: contact no remote host, and take the run record's word for what runs there. */
  readonly isOffline?: boolean;
  /** How to find and reach remote hosts, where no run record says it. */
  readonly settings?: NetworkSettings;
}

/** `--stop`. Locally it needs neither the config nor the genesis. Gives the names of what it ended. */
export async function stopNodes(
  context: Context,
  names: readonly string[],
  options: StopOptions = {},
): Promise<string[]> {
  const { layout } = context;
  const record = readRecord(layout);
  const chosen = record ? namesOf(selectNodes(record.nodes, names)) : names;
  const isWanted = (name: string): boolean => names.includes("all") || chosen.includes(name);
  const isChosen = ({ name }: ServiceRecord): boolean => isWanted(name);
  // The record forgets the engine with its last container, before the strays and the data are removed.
  const onSameEngine = { ...context, engine: engineInUse(record) };
  const stop = async (): Promise<string[]> => {
    if (isRemote(context, record, options.settings))
      return (await import("../runners/ansible/stop.ts")).stopRemotely(context, names, options);
    const stopped = options.dryRun ? namesOf(withIdleSidecars(record, isChosen)) : await endChosen(context, isChosen);
    const engine = await openEngineIfAny(onSameEngine);
    const strays = engine ? await findStrays(layout, engine, isWanted) : [];
    if (engine && !options.dryRun) await removeStrays(engine, strays);
    if (options.cleanData && record && !options.dryRun) await localRunner(onSameEngine).wipe(chosen);
    return [...stopped, ...strays.flatMap(({ service }) => service ?? [])];
  };
  return existsSync(layout.stateDir) && !options.dryRun ? withLock(context, stop) : stop();
}

function isRemote({ layout }: Context, record: RunRecord | undefined, settings: NetworkSettings = {}): boolean {
  if (record?.services.length) return record.deployment === "ansible";
  const mode = settings.deploymentMode ?? record?.deployment ?? statedMode(settings.configFile ?? layout.configFile);
  return mode === "ansible";
}

/** Stops the recorded services that `isChosen` accepts, and the sidecars once no node is left. */
export async function stopServices(context: Context, isChosen: (service: ServiceRecord) => boolean): Promise<string[]> {
  if (!readRecord(context.layout)?.services.some(isChosen)) return [];
  const calm = uninterruptible(context);
  return withLock(calm, () => endChosen(calm, isChosen));
}

export function stopOwnedBy(context: Context, owner: ProcessId): Promise<string[]> {
  return stopServices(context, (service) => isSameProcess(service.owner, owner));
}

export function withIdleSidecars(
  record: RunRecord | undefined,
  isChosen: (service: ServiceRecord) => boolean,
): ServiceRecord[] {
  const isLast = nodeServices(record).every(isChosen);
  return record?.services.filter((service) => isLast || isChosen(service)) ?? [];
}

async function endChosen(context: Context, isChosen: (service: ServiceRecord) => boolean): Promise<string[]> {
  const services = withIdleSidecars(readRecord(context.layout), isChosen);
  await endServices(context, services);
  await forgetServices(context, services);
  if (nodeServices(readRecord(context.layout)).length === 0) await removePartition(context);
  return namesOf(services);
}

/** Ends services and leaves them in the record, as a restart needs. The caller holds the run lock. */
export async function endServices(context: Context, services: readonly ServiceRecord[]): Promise<void> {
  if (services.length === 0) return;
  const { layout } = context;
  markStopping(context, services);
  await runnerFor(uninterruptible(context), readRecord(layout)).end(services);
}

export function markStopping({ layout }: Context, services: readonly ServiceRecord[]): void {
  try {
    updateServices(layout, namesOf(services), { intent: "stopping" });
  } catch {
    // On a full disk the nodes must still be stopped; at worst their end is shown as a crash.
  }
}

/** Takes ended services out of the record, and ends the supervisors that have nothing left to do. */
export async function forgetServices({ layout }: Context, ended: readonly ServiceRecord[]): Promise<void> {
  if (ended.length === 0) return;
  const isEnded = (service: ServiceRecord): boolean =>
    ended.some(({ name, launchId }) => name === service.name && launchId === service.launchId);
  const remaining = readRecord(layout)?.services.filter((service) => !isEnded(service)) ?? [];
  const idle = new Map<string, ProcessId>();
  for (const { launchId, supervisor } of ended) {
    if (supervisor && !remaining.some((service) => service.launchId === launchId)) idle.set(launchId, supervisor);
  }
  await Promise.all([...idle.values()].map(dismiss));
  updateRecord(layout, () => ({ services: remaining }));
  keepStopped(layout, ended);
}
