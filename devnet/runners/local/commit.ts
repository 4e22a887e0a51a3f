import { join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import { emptyFolder } from "../../../base/files/empty-folder.ts";
import { pause } from "../../../base/pause.ts";
import { isAlive, type ProcessId } from "../../../base/processes/process-identity.ts";
import { suggestCommand } from "../../../base/suggest-command.ts";
import { listed } from "../../../base/wording.ts";
import type { Network } from "../../../config/network.ts";
import type { Genesis } from "../../../genesis/files/read.ts";
import type { Context } from "../../context.ts";
import type { Engine } from "../../docker/engine.ts";
import type { Images } from "../../docker/images.ts";
import {
  type GenesisInputs,
  gatherGenesisInputs,
  refuseNodesOnOldGenesis,
  writeGenesis,
} from "../../genesis/generate.ts";
import { localStartSeconds } from "../../genesis/offset.ts";
import { type PlannedNode, planNodes } from "../../plan/plan.ts";
import { applyReplacement } from "../../plan/replace.ts";
import type { Resolved } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";
import type { StartOptions } from "../../plan/start-options.ts";
import { buildRecord } from "../../state/build-record.ts";
import type { Observed } from "../../state/observed.ts";
import { liveNodes } from "../../state/observed.ts";
import { nodeServices, readRecord, servicesNamed } from "../../state/record.ts";
import type { RunRecord, ServiceRecord } from "../../state/record-types.ts";
import { markedGenesisOf, refuseSharedFolder } from "../shared/data-folder.ts";
import { endServices, forgetServices, removePartition } from "../shared/end-services.ts";
import { announceRejoinWait } from "../shared/rejoin.ts";
import { stageFiles, stageKeys } from "../shared/stage.ts";
import { localControl } from "./control.ts";
import { launchServices, runsAsNonRootUser } from "./launch.ts";
import { localPlacement } from "./placement.ts";
import { checkPorts } from "./preflight.ts";
import { checkCanWipe, ownDataFolders, removeUnusedFolders, wipeFolders } from "./wipe.ts";

export interface Commit {
  readonly launchId: string;
  readonly options: StartOptions;
  readonly resolved: Resolved;
  readonly plan: readonly PlannedNode[];
  readonly ending: readonly ServiceRecord[];
  readonly engine?: Engine;
  readonly images: Images["ready"];
  readonly genesisInputs?: GenesisInputs;
}

export interface Committed {
  readonly plan: readonly PlannedNode[];
  readonly network: Network;
  readonly record: RunRecord;
  readonly owners: ReadonlyMap<string, ProcessId | undefined>;
  /** Why a node could not be launched, by name. */
  readonly refused: ReadonlyMap<string, string>;
  readonly isNewChain: boolean;
}

/** The services that must end before the selected nodes can start. Throws if that includes an unselected node. */
export function servicesToEnd(
  observed: Observed | undefined,
  { genesis, selected, replacement }: Resolved,
  options: StartOptions,
): ServiceRecord[] {
  if (!observed) return [];
  const names = [...namesOf(selected), ...(replacement?.renames.keys() ?? [])];
  const live = liveNodes(observed);
  if (genesis?.blockRoot !== observed.record.chain.genesisRoot) {
    refuseNodesOnOldGenesis(live.filter((name) => options.needsIdleFolder || !names.includes(name)));
    return [...observed.record.services];
  }
  const running = live.filter((name) => names.includes(name));
  if (running.length > 0 && !options.isRestart) {
    const rest = names.filter((name) => !running.includes(name));
    const startRest = rest.length > 0 ? `Start the others with --node ${rest.join(",")}, or end` : "End";
    const fix = `${startRest} ${running.length === 1 ? "it" : "them"} with --stop. ${suggestCommand("restart", "--node", options.nodes.includes("all") ? "all" : running.join())} keeps the data; --generateGenesis starts a new chain.`;
    throw new SpinNodeError("already-running", {
      reason: `${listed(running)} ${running.length === 1 ? "is" : "are"} running already.`,
      fix,
    });
  }
  return servicesNamed(observed.record, names);
}

/** The part of a start that changes things. The caller holds the run lock. */
export async function commitStart(context: Context, commit: Commit): Promise<Committed> {
  const { layout } = context;
  const { launchId, options, resolved, engine, images } = commit;
  const nonRootNodes = commit.plan.filter(({ spec }) => runsAsNonRootUser(spec, images));
  let ended: readonly ServiceRecord[] = [];
  const clearOldState = async (): Promise<void> => {
    context.signal?.throwIfAborted();
    const outdated = outdatedFolders(context, resolved, options);
    await checkCanWipe(context, outdated);
    for (const { spec } of commit.plan) refuseSharedFolder(spec.dataDir);
    const runsOn = nodeServices(readRecord(layout)).some(({ name }) => !namesOf(commit.ending).includes(name));
    if (!runsOn && !options.isRestart) await removePartition(context, localControl);
    await endServices(context, localControl, commit.ending);
    ended = commit.ending;
    if (runsOn) await pause(1000 * announceRejoinWait(context, resolved, commit.plan, namesOf(ended)), context.signal);
    await checkPorts(commit.plan.map(({ spec }) => spec));
    await wipeFolders(context, outdated);
    removeUnusedFolders(outdated, namesOf(resolved.network.nodes));
    if (resolved.genesis?.blockRoot !== readRecord(layout)?.chain.genesisRoot || !resolved.genesis)
      await emptyFolder(layout.stagedDir);
    stageKeys(layout, nonRootNodes);
  };
  try {
    const genesis = await ensureGenesis(context, commit, clearOldState);
    stageFiles(layout, {
      network: resolved.network,
      plan: commit.plan,
      nonRootNodes,
      unlistedNodes: resolved.unlistedNodes,
    });
    const placement = localPlacement(context, engine?.architecture);
    const plan = await planNodes(context, {
      resolved,
      placement,
      checkpointSyncUrl: options.checkpointSyncUrl,
      writtenGenesis: genesis,
    });
    const record = buildRecord(resolved, placement, genesis, plan, readRecord(layout));
    const owners = new Map(plan.map(({ name }) => [name, ownerOf(name, commit)]));
    context.signal?.throwIfAborted();
    const specs = plan.map(({ spec }) => spec);
    const refused = await launchServices(context, {
      launchId,
      specs,
      record,
      engine,
      images,
      owners,
      requests: resolved.requests,
    });
    return { plan, network: resolved.network, record, owners, refused, isNewChain: !resolved.genesis };
  } finally {
    // This comes last, so that a terminal that owns a restarted node never finds it missing from the record.
    await forgetServices(context, ended);
  }
}

async function ensureGenesis(
  context: Context,
  { resolved, options, genesisInputs, plan }: Commit,
  clearOldState: () => Promise<void>,
): Promise<Genesis> {
  const { genesis, network, replacement } = resolved;
  if (!genesis)
    return writeGenesis(
      context,
      network,
      genesisInputs ?? (await gatherGenesisInputs(context, network, options)),
      { ...options, startSeconds: localStartSeconds(plan) },
      clearOldState,
    );
  await clearOldState();
  if (replacement) await applyReplacement(context.layout.genesisDir, replacement);
  return genesis;
}

function outdatedFolders(
  { layout, reporter }: Context,
  { genesis, network, selected, replacement }: Resolved,
  options: StartOptions,
): string[] {
  const own = ownDataFolders(layout, namesOf(network.nodes));
  if (!genesis) return own;
  const older = own.filter((folder) => ![undefined, genesis.blockRoot].includes(markedGenesisOf(folder)));
  if (older.length > 0) reporter.info(`Cleaning the data of an earlier genesis in ${layout.dataDir}`);
  const cleaned = options.cleanData ? [...namesOf(selected), ...(replacement?.renames.keys() ?? [])] : [];
  return [...new Set([...older, ...cleaned.map((name) => join(layout.dataDir, name))])];
}

function ownerOf(name: string, { options: { owner }, ending }: Commit): ProcessId | undefined {
  if (owner !== "unchanged") return owner === "none" ? undefined : owner;
  const earlier = ending.find((service) => service.name === name)?.owner;
  return earlier && isAlive(earlier) ? earlier : undefined;
}
