// Fills `--out`: a network folder with a config, keys and a genesis of its own, and Shadow's config beside them.
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { type Reporter, silentReporter } from "../../../base/reporter.ts";
import { CONFIG_FILE, KEYS_FOLDER, nodeKeyFile } from "../../../config/file-names.ts";
import { keyLifeOf } from "../../../config/key-life.ts";
import type { Network, NodeConfig } from "../../../config/network.ts";
import { renderWholeConfig } from "../../../config/render/resolved-config.ts";
import type { Context, Layout } from "../../../devnet/context.ts";
import { gatherGenesisInputs, writeGenesis } from "../../../devnet/genesis/generate.ts";
import { planNodes } from "../../../devnet/plan/plan.ts";
import { resolveStart } from "../../../devnet/plan/resolve.ts";
import type { GenesisOptions } from "../../../devnet/plan/start-options.ts";
import { prepareDataFolder } from "../../../devnet/runners/shared/data-folder.ts";
import { filesIn, isSecret, isTooLargeToCopy } from "../../../devnet/runners/shared/node-files.ts";
import { stageFiles, stageKeys } from "../../../devnet/runners/shared/stage.ts";
import { buildRecord } from "../../../devnet/state/build-record.ts";
import { newLaunchId, writeRecord } from "../../../devnet/state/record.ts";
import type { RunRecord, ServiceRecord } from "../../../devnet/state/record-types.ts";
import { keepStopped } from "../../../devnet/state/stopped.ts";
import { EXPANDED_CONFIG_FILE, GENESIS_FILES, SECRET_MODE } from "../../../genesis/files/names.ts";
import {
  addressOfNode,
  CLOCK_START,
  GENESIS_AT,
  NODES_START_AT,
  type NodeChoices,
  shadowFiles,
  simulatedPlacement,
} from "../job.ts";
import type { Checked } from "./check.ts";
import { specUnderShadow } from "./clients.ts";

/** The monitor warns in the last quarter of the keys' life, so a run must end before that. */
const USED_KEY_LIFE = 0.7;

export interface FolderRequest {
  readonly checked: Checked;
  /** The user's own network. */
  readonly source: Layout;
  readonly seed: number;
  readonly lastSlot: number;
  readonly choices: NodeChoices;
  readonly jobs?: number;
}

/** The user's own files in genesis/, which a plugin may need. */
function extraFiles({ genesisDir }: Layout): string[] {
  const generated: readonly string[] = [CONFIG_FILE, EXPANDED_CONFIG_FILE, ...GENESIS_FILES];
  return filesIn(genesisDir).filter(
    (name) => !generated.includes(name) && !isSecret(name) && !isTooLargeToCopy(genesisDir, name),
  );
}

/** What a simulation makes in the top two levels of its folder, as paths from there. */
export function pathsOfFolder(layout: Layout, { checked, source }: FolderRequest): string[] {
  const names = checked.resolved.network.nodes.map(({ name }) => name);
  const inGenesis = [CONFIG_FILE, KEYS_FOLDER, ...GENESIS_FILES, ...extraFiles(source), ...names.map(nodeKeyFile)];
  return [
    ...inGenesis.map((name) => join(layout.genesisDir, name)),
    ...names.map((name) => join(layout.dataDir, name)),
    layout.stateDir,
    ...Object.values(shadowFiles(layout)),
  ].map((path) => relative(layout.networkDir, path));
}

/** The same nodes, each on a host of its own. */
function simulatedNetwork(network: Network, lastSlot: number): Network {
  const onOwnHost = (node: NodeConfig, place: number): NodeConfig => {
    const ip = addressOfNode(place);
    const enrFields = { ...node.enrFields, ip, ip6: undefined, quic: node.ports.quic };
    return { ...node, host: ip, enrFields, enr: undefined };
  };
  const activeEpoch = Math.ceil(Math.log2((lastSlot + 1) / USED_KEY_LIFE));
  return {
    ...network,
    deploymentMode: "local",
    generator: "builtin",
    activeEpoch,
    keyLife: keyLifeOf(2 ** activeEpoch, network.secondsPerSlot),
    nodes: network.nodes.map(onOwnHost),
  };
}

/** Returns the record of the nodes' first start. The folder's own record has them as stopped: nothing outside reaches them. */
export async function writeNetworkFolder(context: Context, request: FolderRequest): Promise<RunRecord> {
  const { layout, reporter } = context;
  const { checked, source, seed, lastSlot, choices, jobs } = request;
  for (const dir of [layout.genesisDir, layout.dataDir]) mkdirSync(dir);
  mkdirSync(layout.stateDir, { mode: 0o700 });
  const config = renderWholeConfig(simulatedNetwork(checked.resolved.network, lastSlot));
  writeFileSync(layout.configFile, config, { mode: SECRET_MODE });
  for (const name of extraFiles(source)) copyFileSync(join(source.genesisDir, name), join(layout.genesisDir, name));

  const resolved = await resolveStart(
    context,
    { ...checked.start, settings: { name: checked.resolved.settings.name } },
    undefined,
  );
  const { network, requests } = resolved;
  const keySeed = createHash("sha256").update(`simulation keys/${seed}`).digest();
  const options: GenesisOptions = {
    genesisTime: CLOCK_START + GENESIS_AT,
    keys: ({ keyLife, secondsPerSlot }) => ({ keyLife, secondsPerSlot, jobs, seed: keySeed }),
  };
  // What a start says about its keys and its genesis time does not apply on a simulated clock.
  const title = "Making the validators' keys from the seed";
  const track: Reporter["track"] = (tasks) => reporter.track(tasks.map((task) => ({ ...task, title })));
  const quiet = { ...context, reporter: { ...silentReporter, track } };
  const genesis = await writeGenesis(quiet, network, await gatherGenesisInputs(quiet, network, options), options);
  stageKeys(layout, []);
  stageFiles(layout, { network, plan: checked.plan, nonRootNodes: [], unlistedNodes: [] });

  const placement = simulatedPlacement(layout);
  const plan = await planNodes(context, { resolved, placement, writtenGenesis: genesis });
  const launchId = newLaunchId();
  const services = plan.map((planned): ServiceRecord => {
    const request = requests.get(planned.name);
    const spec = specUnderShadow(context, planned, choices, request?.variables);
    return { name: planned.name, spec, launchId, startedAt: 1000 * (CLOCK_START + NODES_START_AT), request };
  });
  for (const { spec } of services) prepareDataFolder(layout, spec, genesis.blockRoot, false);
  const record = buildRecord(resolved, placement, genesis, plan, undefined);
  writeRecord(layout, record);
  keepStopped(layout, services);
  return { ...record, services };
}
