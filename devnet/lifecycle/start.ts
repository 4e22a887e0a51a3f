import { SpinNodeError } from "../../base/errors.ts";
import { requireOpenFiles } from "../../base/files/open-files.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import type { Network } from "../../config/network.ts";
import { finishInterruptedSwap } from "../../genesis/files/swap.ts";
import type { Context } from "../context.ts";
import { checkKeyUse } from "../genesis/key-life.ts";
import { planNodes } from "../plan/plan.ts";
import type { Resolved } from "../plan/resolve.ts";
import { resolveStart } from "../plan/resolve.ts";
import type { StartOptions } from "../plan/start-options.ts";
import type { Launched, Runner, Started, StartHooks } from "../runners/runner.ts";
import { largeFileWarnings } from "../runners/shared/node-files.ts";
import { nodesLeftRunning, startWarnings } from "../runners/shared/warnings.ts";
import { runnerFor, runnerOfMode } from "../runners/table.ts";
import { noteNetwork } from "../state/known-networks.ts";
import { readRecord } from "../state/record.ts";
import { holdsSimulation, simulationAdvice } from "../state/simulated.ts";
import { withStopped } from "../state/stopped.ts";
import { checkpointSource } from "./checkpoint-source.ts";
import { keepingPartition } from "./keep-partition.ts";
import { waitUntilReady } from "./readiness.ts";
/** A start whose nodes and runner are known. Nothing has been changed for it yet. */
export interface PreparedStart {
  readonly options: StartOptions;
  readonly resolved: Resolved;
  readonly runner: Runner;
}

export async function prepareStart(context: Context, options: StartOptions): Promise<PreparedStart> {
  if (!options.generateGenesis && holdsSimulation(context.layout))
    throw new SpinNodeError("invalid-usage", { reason: "Nothing was started.", fix: simulationAdvice() });
  await finishInterruptedSwap(context.layout.genesisDir);
  const resolved = await resolveStart(context, options, withStopped(context.layout, readRecord(context.layout)));
  return { options, resolved, runner: runnerOfMode(context, resolved.network.deploymentMode) };
}

/** Starts or restarts nodes, and returns when they answer. If it throws, it leaves no local node of its own running. */
export async function startNodes(context: Context, start: PreparedStart, hooks: StartHooks = {}): Promise<Started> {
  const { options, resolved, runner } = start;
  refuseOtherRunner(context, resolved.network);
  for (const warning of keyWarnings(context, options, resolved)) context.reporter.warn(warning);
  await requireOpenFilesFor(resolved.selected);
  for (const warning of largeFileWarnings(context.layout.genesisDir)) context.reporter.warn(warning);
  const checkpointSyncUrl = await checkpointSource(context, options, resolved, runner.place(resolved.settings));
  const run = (): Promise<Started> =>
    runner.start({
      ...hooks,
      onLaunched(launched) {
        noteNetwork(context);
        hooks.onLaunched?.(launched);
      },
      options: { ...options, checkpointSyncUrl },
      resolved,
      waitUntilReady: (record, names, isNewChain) =>
        waitUntilReady(context, { record, names, isNewChain, strict: options.strict }),
    });
  return resolved.genesis ? keepingPartition(context, [...resolved.requests.keys()], run) : run();
}

function keyWarnings(context: Context, options: StartOptions, { network, genesis }: Resolved): string[] {
  return checkKeyUse(context, { network, genesis, force: options.keys?.(network).force });
}

/** A node has two pipes and two log files, or as many connections. A host has two SSH sessions of three pipes. */
function requireOpenFilesFor(nodes: Resolved["selected"]): Promise<void> {
  const hosts = new Set(nodes.map(({ host }) => host));
  return requireOpenFiles(4 * nodes.length + 6 * hosts.size, `A start of ${plural(nodes.length, "node")}`);
}

/** One record cannot describe the nodes of two runners. */
function refuseOtherRunner(context: Context, { deploymentMode }: Network): void {
  const record = readRecord(context.layout);
  if (!record || record.deployment === deploymentMode || record.services.length === 0) return;
  throw new SpinNodeError("already-running", {
    reason: `This network was started ${runnerFor(context, record).where}.`,
    fix: `Stop it with ${suggestCommand("--stop")}, or pass --deploymentMode ${record.deployment}.`,
  });
}

export interface DryRun extends Omit<Launched, "record">, PreparedStart {
  readonly isNewChain: boolean;
  readonly warnings: readonly string[];
}

/** What `startNodes` would run. It writes nothing, contacts nothing and needs no keys. */
export async function planStart(context: Context, options: StartOptions): Promise<DryRun> {
  const record = readRecord(context.layout);
  const resolved = await resolveStart(context, options, withStopped(context.layout, record));
  const { network, settings, genesis } = resolved;
  const runner = runnerOfMode(context, network.deploymentMode);
  const checkpointSyncUrl =
    options.checkpointSyncUrl ?? (options.fromCheckpoint ? "<the best running node>" : undefined);
  const plan = await planNodes(context, { resolved, placement: runner.place(settings), checkpointSyncUrl });
  const warnings = [
    ...startWarnings(resolved, plan, nodesLeftRunning(record, resolved), record),
    ...keyWarnings(context, options, resolved),
  ];
  return { options, resolved, runner, network, checkpointSyncUrl, plan, isNewChain: !genesis, warnings };
}
