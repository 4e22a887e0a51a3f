import { existsSync } from "node:fs";
import type { ProcessId } from "../../base/processes/process-identity.ts";
import { isSameProcess } from "../../base/processes/process-identity.ts";
import type { DeploymentMode } from "../../config/choices.ts";
import { statedMode } from "../../config/stated-mode.ts";
import type { Context } from "../context.ts";
import type { NetworkSettings } from "../plan/start-options.ts";
import type { StopOptions } from "../runners/runner.ts";
import { stopRecorded } from "../runners/shared/end-services.ts";
import { RUNNERS, runnerFor } from "../runners/table.ts";
import { withLock } from "../state/lock.ts";
import { readRecord } from "../state/record.ts";
import type { ServiceRecord } from "../state/record-types.ts";
/** `--stop`. Returns the names of what it ended. */
export async function stopNodes(
  context: Context,
  names: readonly string[],
  options: StopOptions = {},
): Promise<string[]> {
  const stop = (): Promise<string[]> => RUNNERS[modeOfFolder(context, options.settings)](context).stop(names, options);
  return existsSync(context.layout.stateDir) && !options.dryRun ? withLock(context, stop) : stop();
}

/** Where the folder's nodes run, or would run. It works with a broken config too. */
export function modeOfFolder({ layout }: Context, settings: NetworkSettings = {}): DeploymentMode {
  const record = readRecord(layout);
  if (record?.services.length) return record.deployment;
  return settings.deploymentMode ?? record?.deployment ?? statedMode(settings.configFile ?? layout.configFile);
}

/** Stops the recorded services that `isChosen` accepts, and the sidecars once no node is left. */
export function stopServices(context: Context, isChosen: (service: ServiceRecord) => boolean): Promise<string[]> {
  return stopRecorded(context, runnerFor, isChosen);
}

export function stopOwnedBy(context: Context, owner: ProcessId): Promise<string[]> {
  return stopServices(context, (service) => isSameProcess(service.owner, owner));
}
