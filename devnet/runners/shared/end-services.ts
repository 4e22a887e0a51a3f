import { SpinNodeError } from "../../../base/errors.ts";
import type { ProcessId } from "../../../base/processes/process-identity.ts";
import { stopSupervisor } from "../../../base/processes/signals.ts";
import { suggestCommand } from "../../../base/suggest-command.ts";
import type { Context } from "../../context.ts";
import { uninterruptible } from "../../context.ts";
import { namesOf } from "../../plan/service.ts";
import { withLock } from "../../state/lock.ts";
import { nodeServices, readRecord, updateRecord, updateServices } from "../../state/record.ts";
import type { Groups, RunRecord, ServiceRecord } from "../../state/record-types.ts";
import { keepStopped } from "../../state/stopped.ts";
import type { ControlFactory } from "../runner.ts";
/** Stops the recorded services that `isChosen` accepts, and the sidecars once no node is left. */
export async function stopRecorded(
  context: Context,
  controlFor: ControlFactory,
  isChosen: (service: ServiceRecord) => boolean,
): Promise<string[]> {
  if (!readRecord(context.layout)?.services.some(isChosen)) return [];
  const cleanUp = uninterruptible(context);
  return withLock(cleanUp, () => endChosen(cleanUp, controlFor, isChosen));
}

/** The same for a caller that holds the run lock. */
export async function endChosen(
  context: Context,
  controlFor: ControlFactory,
  isChosen: (service: ServiceRecord) => boolean,
): Promise<string[]> {
  const services = chosenWithSidecars(readRecord(context.layout), isChosen);
  await endServices(context, controlFor, services);
  await forgetServices(context, services);
  if (nodeServices(readRecord(context.layout)).length === 0) await removePartition(context, controlFor);
  return namesOf(services);
}

export function chosenWithSidecars(
  record: RunRecord | undefined,
  isChosen: (service: ServiceRecord) => boolean,
): ServiceRecord[] {
  const isLast = nodeServices(record).every(isChosen);
  return record?.services.filter((service) => isLast || isChosen(service)) ?? [];
}

/** Ends services and leaves them in the record, as a restart needs. The caller holds the run lock. */
export async function endServices(
  context: Context,
  controlFor: ControlFactory,
  services: readonly ServiceRecord[],
): Promise<void> {
  if (services.length === 0) return;
  markStopping(context, services);
  await controlFor(uninterruptible(context)).end(services);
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
  await Promise.all([...idle.values()].map(stopSupervisor));
  updateRecord(layout, () => ({ services: remaining }));
  keepStopped(layout, ended);
}

/** Does nothing unless the record has a partition. The caller holds the run lock. */
export async function removePartition(context: Context, controlFor: ControlFactory): Promise<Groups> {
  const record = readRecord(context.layout);
  if (!record?.partition) return [];
  try {
    await controlFor(uninterruptible(context)).heal();
  } catch (error) {
    if (!(error instanceof SpinNodeError)) throw error;
    throw new SpinNodeError(error.code, {
      reason: `The partition is still in place; ${suggestCommand("heal")} ends it. ${error.reason}`,
      fix: error.fix,
    });
  }
  updateRecord(context.layout, ({ services }) => ({
    partition: undefined,
    partitionWithSudo: undefined,
    partitionTable: undefined,
    services: services.map((service) => ({ ...service, resumedAt: Date.now() })),
  }));
  return record.partition;
}
