import { shellLine } from "../../base/wording.ts";
import { nodeKeyFile } from "../../config/file-names.ts";
import type { LaunchRequest } from "../launch.ts";
import { allSubnetIds, keyVariables } from "../support/client-node.ts";
import { overriddenMode } from "../support/overrides.ts";
import type { Workspace } from "./shell-workspace.ts";

/** Variables that must not be inherited from the caller's environment. */
const CLEARED = [
  "node_setup node_docker node_binary enableMetrics checkpoint_sync_url privKey",
  "HASH_SIG_KEY_INDEX HASH_SIG_{,PROPOSER_,ATTESTER_}{PK,SK}_PATH",
].join(" ");

export type WordLists = Readonly<Record<string, readonly string[]>>;

/** The variables that lean-quickstart sets before it sources a script, as lines of bash. */
export function scriptInput(workspace: Workspace, request: LaunchRequest, wordLists: WordLists): string {
  const { network, node, ownConfigFolder, architecture } = request;
  const { configDir, dataDir, scriptDir } = workspace;
  const unexported = {
    item: node.name,
    client: node.client,
    scriptDir,
    configDir,
    dataDir,
    itemDataDir: `${dataDir}/${node.name}`,
    validatorConfig: ownConfigFolder === undefined ? "genesis_bootnode" : `${configDir}/${ownConfigFolder}`,
    enableMetrics: request.metrics ? "true" : undefined,
    quicPort: node.ports.quic,
    metricsPort: node.ports.metrics,
    apiPort: node.ports.api,
    httpPort: node.ports.http ?? "",
    devnet: node.devnet ?? "",
    privKey: node.privkey,
    privKeyPath: nodeKeyFile(node.name),
    isAggregator: node.isAggregator,
    attestationCommitteeCount: network.isCommitteeCountStated ? network.committeeCount : "",
    keyType: "hash-sig",
    hashSigKeyIndex: node.validators[0] ?? "",
    // lean-quickstart does not set the ones below.
    profile: network.profile,
    secondsPerSlot: network.secondsPerSlot,
    ...Object.fromEntries(Object.entries(wordLists).map(([name, words]) => [name, shellLine(words)])),
    __script: workspace.script,
    __mode: overriddenMode(node.overrides) ?? "",
    __machine: (architecture === "arm64") === (process.arch === "arm64") ? "" : MACHINES[architecture],
  };
  const exported = {
    aggregateSubnetIds: allSubnetIds(network.committeeCount),
    checkpoint_sync_url: request.checkpointSyncUrl,
    ...keyVariables(request, configDir),
  };
  return [
    `unset ${CLEARED}`,
    ...assignments(unexported),
    ...assignments(exported).map((line) => `export ${line}`),
  ].join("\n");
}

const MACHINES = { amd64: "x86_64", arm64: "aarch64" };

function assignments(values: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${shellLine([String(value)])}`);
}
