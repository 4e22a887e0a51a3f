import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed, plural } from "../../base/wording.ts";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import type { ValidatorKeys } from "../../genesis/files/public-keys.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import { prepareGenesis } from "../../genesis/files/write.ts";
import { checkKeys } from "../../genesis/keys/check/check.ts";
import { ensureKeys } from "../../genesis/keys/make/ensure.ts";
import type { Tool } from "../../genesis/tools/tool.ts";
import type { Context } from "../context.ts";
import type { Resolved } from "../plan/resolve.ts";
import type { GenesisOptions } from "../plan/start-options.ts";
import { chooseTools } from "./choose-tools.ts";

/** The slow inputs of a genesis. They come before the genesis time is set, so that they do not use up the offset. */
export interface GenesisInputs {
  readonly validators: ValidatorKeys[];
  readonly tool?: Tool;
}

/** `publicKeys` is used in place of the folder's own keys. */
export async function gatherGenesisInputs(
  context: Context,
  network: Network,
  options: GenesisOptions,
  publicKeys?: ValidatorKeys[],
): Promise<GenesisInputs> {
  const { layout, reporter, signal } = context;
  const { keyTool, genesisTool } = chooseTools(context, network, options);
  const tool = await genesisTool();
  if (publicKeys) return { validators: publicKeys, tool };
  const { validatorCount, activeEpoch, keyScheme: scheme } = network;
  const keysDir = join(layout.genesisDir, KEYS_FOLDER);
  const { validators } = await ensureKeys({
    keysDir,
    validatorCount,
    activeEpoch,
    scheme,
    keyTool,
    reporter,
    signal,
    ...options.keys?.(network),
  });
  return { validators, tool };
}

/** Makes the keys for a new genesis, or checks those of the existing one. */
export async function prepareKeys(
  context: Context,
  { genesis, network, selected }: Resolved,
  options: GenesisOptions,
): Promise<GenesisInputs | undefined> {
  if (!genesis) return gatherGenesisInputs(context, network, options);
  const indices = selected.flatMap((node) => node.validators);
  const keysDir = join(context.layout.genesisDir, KEYS_FOLDER);
  const { keyScheme: scheme, activeEpoch } = network;
  await checkKeys({
    keysDir,
    validators: genesis.validators,
    indices,
    scheme,
    activeEpoch,
    reporter: context.reporter,
  });
  return undefined;
}

/**
 * Writes the genesis files with the time of now plus the offset, and says what clients will derive from them.
 * `beforeWriting` runs after the steps that can fail, and before the clock is read.
 */
export async function writeGenesis(
  context: Context,
  network: Network,
  { validators, tool }: GenesisInputs,
  options: GenesisOptions,
  beforeWriting?: () => Promise<void>,
): Promise<Genesis> {
  const { layout, reporter, signal } = context;
  const prepared = await prepareGenesis({ network, genesisDir: layout.genesisDir, validators, tool, signal });
  try {
    signal?.throwIfAborted();
    await beforeWriting?.();
    const genesis = await prepared.writeAt(
      options.genesisTime ?? Math.ceil(Date.now() / 1000) + (options.offset ?? network.genesisOffset),
    );
    const madeBy = tool?.name ?? "the built-in generator";
    const date = new Date(genesis.genesisTime * 1000).toISOString().replace(".000", "");
    reporter.info(
      `Genesis of ${plural(validators.length, "validator")} at ${date} (${genesis.genesisTime}), made by ${madeBy}`,
    );
    reporter.info(`  state root ${genesis.stateRoot}\n  block root ${genesis.blockRoot}`);
    return genesis;
  } catch (error) {
    await prepared.discard();
    throw error;
  }
}

/** Nodes that keep running would be left on a chain that the files no longer describe. */
export function refuseNodesOnOldGenesis(names: readonly string[]): void {
  if (names.length === 0) return;
  const reason = `${listed(names)} ${names.length === 1 ? "is" : "are"} running on the old genesis.`;
  throw new SpinNodeError("already-running", {
    reason,
    fix: `Stop ${names.length === 1 ? "it" : "them"} first: ${suggestCommand("--stop", "--node", names.join())}`,
  });
}
