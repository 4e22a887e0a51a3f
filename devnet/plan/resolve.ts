import { existsSync } from "node:fs";
import { basename } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { loadNetwork } from "../../config/load.ts";
import type { Network, NodeConfig } from "../../config/network.ts";
import { chooseAggregators } from "../../config/nodes/aggregators.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { formatProblem } from "../../config/yaml/problems.ts";
import { bootnodeNames, findDrift } from "../../genesis/files/drift.ts";
import { type Genesis, hasGenesis, readGenesis } from "../../genesis/files/read.ts";
import type { Context } from "../context.ts";
import type { EarlierNode } from "./earlier-builds.ts";

import { withJoiningNodes } from "./joining-nodes.ts";
import { checkChoices, type NodeRequest, requestFor } from "./node-request.ts";
import { planReplacement, type Replacement } from "./replace.ts";
import { namesOf } from "./service.ts";
import type { NetworkSettings, StartOptions } from "./start-options.ts";

const DRIFT_SHOWN = 8;

/** What a start takes over from the run record. */
interface EarlierRun {
  readonly settings: NetworkSettings;
  readonly chain: { readonly genesisRoot: string };
  readonly nodes: readonly { readonly name: string; readonly isAggregator: boolean }[];
  /** Those that were stopped too. */
  readonly services: readonly EarlierNode[];
}

/** What a start will do, worked out from the flags, the files and the run record. Working it out changes nothing. */
export interface Resolved {
  /** With joining nodes added, nodes renamed and aggregators chosen. */
  readonly network: Network;
  readonly settings: NetworkSettings & { readonly name: string };
  /** Absent when a new one is to be made. */
  readonly genesis?: Genesis;
  readonly selected: readonly NodeConfig[];
  readonly requests: ReadonlyMap<string, NodeRequest>;
  /** The selected nodes that `nodes.yaml` does not list. */
  readonly unlistedNodes: readonly string[];
  /** How the selected nodes last ran. Empty for a restart, which repeats that. */
  readonly earlierRuns: readonly EarlierNode[];
  readonly replacement?: Replacement;
  readonly warnings: readonly string[];
}

export async function resolveStart(
  context: Context,
  options: StartOptions,
  record: EarlierRun | undefined,
): Promise<Resolved> {
  const { genesisDir, networkDir } = context.layout;
  const keepsGenesis = options.isRestart || (!options.generateGenesis && hasGenesis(genesisDir));
  const genesis = keepsGenesis ? await readGenesis(genesisDir) : undefined;
  const isRecordCurrent = !options.generateGenesis && (!genesis || genesis.blockRoot === record?.chain.genesisRoot);
  const earlier = isRecordCurrent ? record : undefined;
  const {
    network: own,
    settings,
    guestFile,
  } = await loadOwnNetwork(context, options.settings, earlier?.settings, genesis);

  const asked = options.nodes.includes("all") ? namesOf(earlier?.nodes ?? []) : options.nodes;
  const isRestarted = (name: string): boolean => asked.includes(name) && namesOf(earlier?.nodes ?? []).includes(name);
  const restarted = earlier?.services.filter(({ name }) => options.isRestart && isRestarted(name)) ?? [];
  const joiningFiles = guestFile
    ? [{ file: guestFile, names: options.nodes }]
    : restarted.flatMap(({ name, request }) =>
        request?.guestFile ? [{ file: request.guestFile, names: [name] }] : [],
      );
  const replacement = options.renames?.size ? await planReplacement(own, settings, options.renames) : undefined;
  const {
    network: joined,
    joiningFileOf,
    warnings,
  } = await withJoiningNodes(replacement?.network ?? own, joiningFiles);

  const newName = (name: string): string => options.renames?.get(name) ?? name;
  const starting = guestFile
    ? [...joiningFileOf.keys()]
    : namesOf(selectNodes(joined.nodes, options.nodes.map(newName)));
  const previous = earlier?.nodes.filter((node) => node.isAggregator).map((node) => newName(node.name)) ?? [];
  const aggregators = settings.aggregators?.map(newName);
  const isKnown = (name: string): boolean => namesOf(joined.nodes).includes(name);
  const requested = options.settings.aggregators
    ? aggregators
    : (options.isRestart ? previous : aggregators)?.filter(isKnown);
  // A joining node's network may run on other machines.
  const running = joiningFileOf.size > 0 ? undefined : namesOf(earlier?.services ?? []).map(newName);
  const network = chooseAggregators(joined, { requested, starting, running, previous });
  checkChoices(network, options.choices);

  const selected = selectNodes(network.nodes, starting);
  const requestOf = (node: NodeConfig): NodeRequest => ({
    ...requestFor(context, node, options.choices, restarted.find(({ name }) => name === node.name)?.request),
    guestFile: joiningFileOf.get(node.name),
  });
  const bootnodes = joiningFileOf.size > 0 ? await bootnodeNames(network, genesisDir) : starting;
  return {
    network,
    settings: { ...settings, aggregators, name: settings.name ?? basename(networkDir) },
    genesis,
    selected,
    requests: new Map(selected.map((node) => [node.name, requestOf(node)])),
    unlistedNodes: [...joiningFileOf.keys()].filter((name) => !bootnodes.includes(name)),
    earlierRuns: record?.services.filter(({ name }) => !options.isRestart && starting.includes(name)) ?? [],
    replacement,
    warnings: [
      ...own.warnings.map((warning) => formatProblem(own.file, warning)),
      ...warnings,
      ...(replacement?.warnings ?? []),
    ],
  };
}

/**
 * Loads the config that the genesis was, or will be, made from. While that config still fits the genesis, another file
 * given with `--validatorConfig` only brings nodes that join the network.
 */
async function loadOwnNetwork(
  { layout }: Context,
  given: NetworkSettings,
  recorded: NetworkSettings = {},
  genesis?: Genesis,
): Promise<{ network: Network; settings: NetworkSettings; guestFile?: string }> {
  const settings = mergeSettings(recorded, given);
  const usualFile = recorded.configFile ?? layout.configFile;
  const file = given.configFile ?? usualFile;
  if (genesis && file !== usualFile && existsSync(usualFile)) {
    const usual = await loadNetwork(usualFile, settings).catch(() => undefined);
    if (usual && (await findDrift(usual, layout.genesisDir)).length === 0) {
      return { network: usual, settings: { ...settings, configFile: recorded.configFile }, guestFile: file };
    }
  }
  const network = await loadNetwork(file, settings);
  const drift = genesis ? await findDrift(network, layout.genesisDir) : [];
  if (drift.length === 0) return { network, settings };
  const more = drift.length > DRIFT_SHOWN ? [`… and ${drift.length - DRIFT_SHOWN} more`] : [];
  const lines = [
    `${file} no longer matches the genesis in ${layout.genesisDir}:`,
    ...[...drift.slice(0, DRIFT_SHOWN), ...more].map((difference) => `  ${difference}`),
  ];
  const fix =
    "Add --generateGenesis to start a new chain. To keep this one, undo the change, and pass the --subnets that it was made with.";
  throw new SpinNodeError("genesis-mismatch", { reason: lines.join("\n"), fix });
}

/** The recorded settings supply whatever the command line leaves out. */
export function mergeSettings(recorded: NetworkSettings | undefined, given: NetworkSettings): NetworkSettings {
  return { ...recorded, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}
