import { resolve } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { plural } from "../../base/wording.ts";
import { nodeKeyFile } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { renderResolvedConfig } from "../../config/render/resolved-config.ts";
import { genesisRoots } from "../chain/roots.ts";
import { builtinLeanchain, toolLeanchain } from "../tools/leanchain.ts";
import type { Tool } from "../tools/tool.ts";
import { assignmentsOf, renderAnnotated } from "./assignments.ts";
import { renderAddedKeys, renderKeyList } from "./chain-config.ts";
import { EXPANDED_CONFIG_FILE, SECRET_MODE } from "./names.ts";
import type { ValidatorKeys } from "./public-keys.ts";
import type { Genesis } from "./read.ts";
import { type FileChanges, stageFiles } from "./swap.ts";

export interface GenesisRequest {
  readonly network: Network;
  readonly genesisDir: string;
  /** By index. Keys beyond the network's count are left out. */
  readonly validators: readonly ValidatorKeys[];
  /** eth-beacon-genesis. Without it, the built-in generator writes the same bytes. */
  readonly tool?: Tool;
  readonly signal?: AbortSignal;
}

export interface PreparedGenesis {
  /** Sets the time, in Unix seconds, and replaces the old files: all of them or none. */
  writeAt(genesisTime: number): Promise<Genesis>;
  /** Leaves the old files as they are. Does nothing after `writeAt`. */
  discard(): Promise<void>;
}

/** Does all the work that does not depend on the genesis time. */
export async function prepareGenesis(request: GenesisRequest): Promise<PreparedGenesis> {
  const { network, tool, signal } = request;
  const dir = resolve(request.genesisDir);
  const validators = request.validators.slice(0, network.validatorCount);
  if (validators.length < network.validatorCount) {
    const needed = plural(network.validatorCount, "validator");
    throw new SpinNodeError("keys-mismatch", `${network.file} has ${needed}, but only ${validators.length} have keys.`);
  }
  const leanchain = await (tool ? toolLeanchain(network, dir, tool, signal) : builtinLeanchain(network));
  signal?.throwIfAborted();
  const staged = await stageFiles(
    dir,
    new Map([
      ["nodes.yaml", { content: leanchain.nodes }],
      ["validators.yaml", { content: leanchain.validators }],
      ["annotated_validators.yaml", { content: renderAnnotated(assignmentsOf(network), validators) }],
      ...secretFiles(network, dir),
    ]),
  );
  return {
    discard: async () => staged.discard(),
    async writeAt(genesisTime) {
      try {
        const { settings, ssz, json } = await leanchain.at(genesisTime);
        signal?.throwIfAborted();
        await staged.commit(
          new Map([
            ["genesis.ssz", { content: ssz }],
            ["genesis.json", { content: json }],
            ["config.yaml", { content: settings + renderAddedKeys(network) + renderKeyList(validators) }],
          ]),
        );
      } finally {
        staged.discard();
      }
      const { committeeCount, activeEpoch, secondsPerSlot } = network;
      const roots = genesisRoots(genesisTime, validators, network.profile);
      return {
        genesisTime,
        validators,
        committeeCount,
        activeEpoch,
        secondsPerSlot,
        ...roots,
        ...(network.keyLife && { hasKeyLife: true }),
      };
    },
  };
}

function secretFiles(network: Network, dir: string): FileChanges {
  const files: FileChanges = new Map(
    network.nodes.map((node) => [nodeKeyFile(node.name), { content: `${node.privkey}\n`, mode: SECRET_MODE }]),
  );
  if (network.isExpanded && resolve(dir, EXPANDED_CONFIG_FILE) !== network.file) {
    files.set(EXPANDED_CONFIG_FILE, { content: renderResolvedConfig(network), mode: SECRET_MODE });
  }
  return files;
}
