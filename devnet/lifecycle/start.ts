import { SpinNodeError } from "../../base/errors.ts";
import type { Network } from "../../config/network.ts";
import { finishInterruptedSwap } from "../../genesis/files/swap.ts";
import type { Context } from "../context.ts";
import { localPlacement, type PlannedNode, planNodes } from "../plan/plan.ts";
import { type Resolved, resolveStart } from "../plan/resolve.ts";
import { namesOf } from "../plan/service.ts";
import type { StartOptions } from "../plan/start-options.ts";
import { nodesLeftRunning, startWarnings } from "../plan/warnings.ts";
import { remotePlacement } from "../runners/ansible/placement.ts";
import { startLocally } from "../runners/local/start.ts";
import type { Sidecar } from "../sidecars/sidecar.ts";
import { recordFor } from "../state/build-record.ts";
import { type RunRecord, readRecord } from "../state/record.ts";
import { monitoredNetwork, networkSource } from "./observe.ts";

export interface Launched {
  readonly network: Network;
  readonly checkpointSyncUrl?: string;
  readonly plan: readonly PlannedNode[];
  readonly record: RunRecord;
}

export interface Started extends Launched {
  /** Those that can be reached. */
  readonly sidecars: readonly Sidecar[];
  /** A remote start found everything running as planned. */
  readonly isUnchanged?: boolean;
}

export interface StartHooks {
  /** The nodes run, and have yet to answer. */
  onLaunched?(launched: Launched): void;
  /** Unless the start is strict: a node cannot start, and the others go on without it. */
  onFailure?(message: string): void;
}

/** Starts or restarts nodes, and returns when they answer. When it throws, nothing that it started here is left running. */
export async function startNodes(context: Context, options: StartOptions, hooks: StartHooks = {}): Promise<Started> {
  const resolved = await resolveNow(context, options);
  refuseOtherMode(readRecord(context.layout), resolved.network);
  const checkpointSyncUrl = await checkpointSource(context, options, resolved);
  if (resolved.network.deploymentMode === "local")
    return startLocally(context, { ...options, checkpointSyncUrl }, resolved, hooks);
  return (await import("../runners/ansible/start.ts")).startRemotely(context, { ...options, checkpointSyncUrl }, hooks);
}

export async function isRemoteStart(context: Context, options: StartOptions): Promise<boolean> {
  return (await resolveNow(context, options)).network.deploymentMode !== "local";
}

async function resolveNow(context: Context, options: StartOptions): Promise<Resolved> {
  await finishInterruptedSwap(context.layout.genesisDir);
  return resolveStart(context, options, readRecord(context.layout));
}

/** One record cannot describe nodes both here and on the hosts. */
function refuseOtherMode(record: RunRecord | undefined, { deploymentMode }: Network): void {
  if (!record || record.deployment === deploymentMode || record.services.length === 0) return;
  const where = record.deployment === "local" ? "on this machine" : "on remote hosts";
  const fix = `Stop it with \`spin-node --stop\`, or pass --deploymentMode ${record.deployment}.`;
  throw new SpinNodeError("already-running", `This network was started ${where}. ${fix}`);
}

export interface DryRun extends Omit<Launched, "record"> {
  readonly isNewChain: boolean;
  readonly warnings: readonly string[];
}

/** What `startNodes` would run. It writes nothing, contacts nothing and needs no keys. */
export async function planStart(context: Context, options: StartOptions): Promise<DryRun> {
  const record = readRecord(context.layout);
  const resolved = await resolveStart(context, options, record);
  const checkpointSyncUrl =
    options.checkpointSyncUrl ?? (options.fromCheckpoint ? "<the best running node>" : undefined);
  const isLocal = resolved.network.deploymentMode === "local";
  const placement = isLocal ? localPlacement(context) : remotePlacement(resolved.settings);
  const plan = await planNodes(context, { resolved, placement, checkpointSyncUrl });
  return {
    network: resolved.network,
    checkpointSyncUrl,
    plan,
    isNewChain: !resolved.genesis,
    warnings: startWarnings(resolved, plan, nodesLeftRunning(record, resolved)),
  };
}

/** The URL to sync from, proven to serve this network before anything is stopped or wiped. */
async function checkpointSource(
  context: Context,
  options: StartOptions,
  resolved: Resolved,
): Promise<string | undefined> {
  if (!options.fromCheckpoint && !options.checkpointSyncUrl) return undefined;
  const { layout, reporter, signal } = context;
  if (!resolved.genesis) {
    throw new SpinNodeError(
      "invalid-usage",
      "A new genesis has no checkpoint to sync from. Leave out --checkpoint-sync-url or --generateGenesis.",
    );
  }
  const { chooseCheckpointUrl } = await import("../../monitor/checkpoint/choose-source.ts");
  const { verifyCheckpointUrl } = await import("../../monitor/checkpoint/verify-source.ts");
  const exclude = [...namesOf(resolved.selected), ...(options.renames?.keys() ?? [])];
  const url = options.checkpointSyncUrl ?? (await chooseCheckpointUrl(networkSource(layout), { exclude, signal }));
  const network = monitoredNetwork({ record: recordFor(resolved, resolved.genesis, [], undefined), states: new Map() });
  const { slot, warnings } = await verifyCheckpointUrl(url, network, signal);
  for (const warning of warnings) reporter.warn(warning);
  reporter.info(`Syncing from the checkpoint at slot ${slot}`);
  return url;
}
