import { posix } from "node:path";
import type { RunMode } from "../../config/choices.ts";
import {
  CONFIG_FILE,
  GENESIS_NAMES,
  KEYS_FOLDER,
  type KeyRole,
  keyFileName,
  nodeKeyFile,
} from "../../config/file-names.ts";
import type { ClientNode } from "../define-client.ts";
import type { LaunchRequest } from "../launch.ts";

const { join } = posix;

export const CONTAINER_DIRS = { configDir: "/config", dataDir: "/data" } as const;

/** `0,1,…`: an aggregator listens to every subnet. */
export function allSubnetIds(committeeCount: number): string {
  return Array.from({ length: committeeCount }, (_, subnet) => subnet).join(",");
}

/** What a client module is told about its node. */
export function clientNode(request: LaunchRequest, mode: RunMode): ClientNode {
  const { network, node, ownConfigFolder } = request;
  const { configDir, dataDir } = mode === "docker" ? CONTAINER_DIRS : request;
  const ownConfig = ownConfigFolder === undefined ? undefined : join(configDir, ownConfigFolder);
  const machine = request.machineOf(node);
  const onSameMachine = network.nodes.filter((row) => row.client === node.client && request.machineOf(row) === machine);
  const position = onSameMachine.findIndex((row) => row.name === node.name);
  return {
    name: node.name,
    mode,
    profile: network.profile,
    host: node.host,
    ports: { quic: node.ports.quic, api: node.ports.api, metrics: node.ports.metrics },
    instance: position === -1 ? onSameMachine.length : position,
    dirs: { config: configDir, data: dataDir, keys: join(configDir, KEYS_FOLDER), ownConfig },
    files: {
      config: join(configDir, GENESIS_NAMES.config),
      validators: join(configDir, GENESIS_NAMES.validators),
      annotatedValidators: join(configDir, GENESIS_NAMES.annotatedValidators),
      validatorConfig: join(ownConfig ?? configDir, CONFIG_FILE),
      nodes: join(configDir, GENESIS_NAMES.nodes),
      genesisJson: join(configDir, GENESIS_NAMES.genesisJson),
      genesisSsz: join(configDir, GENESIS_NAMES.genesisSsz),
      nodeKey: join(configDir, nodeKeyFile(node.name)),
    },
    validators: node.validators,
    subnet: node.subnet,
    isAggregator: node.isAggregator,
    aggregateSubnetIds:
      node.isAggregator && network.committeeCount > 1 ? allSubnetIds(network.committeeCount) : undefined,
    committeeCount: network.isCommitteeCountStated ? network.committeeCount : undefined,
    validatorCount: network.validatorCount,
    keyForm: request.keyForm,
    get rows() {
      return network.nodes.map(({ name, host, validators }) => ({ name, host, validators }));
    },
    genesisTime: request.genesisTime ?? 0,
    secondsPerSlot: network.secondsPerSlot,
    addedChainKeys: Object.keys(network.chainConfig ?? {}),
    checkpointSyncUrl: request.checkpointSyncUrl,
    devnet: node.devnet,
    fields: node.passthrough,
    variables: request.variables,
  };
}

/** lean-quickstart's `HASH_SIG_*` variables, for the node's first validator. None for a node without validators. */
export function keyVariables({ node, keyForm }: LaunchRequest, configDir: string): Record<string, string> {
  const [index] = node.validators;
  if (index === undefined) return {};
  const pair = (variable: string, role: KeyRole): Record<string, string> => ({
    [`${variable}_PK_PATH`]: join(configDir, KEYS_FOLDER, keyFileName(index, role, "pk")),
    [`${variable}_SK_PATH`]: join(configDir, KEYS_FOLDER, keyFileName(index, role, "sk")),
  });
  if (keyForm === "single") return { HASH_SIG_KEY_INDEX: String(index), ...pair("HASH_SIG", "single") };
  return {
    HASH_SIG_KEY_INDEX: String(index),
    ...pair("HASH_SIG", "proposer"),
    ...pair("HASH_SIG_PROPOSER", "proposer"),
    ...pair("HASH_SIG_ATTESTER", "attester"),
  };
}
