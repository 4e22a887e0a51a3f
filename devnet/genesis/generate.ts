import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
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

/** The slow things that a genesis needs. They are got before the time is stamped, so that they cannot eat the offset. */
export interface Ingredients {
  readonly validators: ValidatorKeys[];
  readonly tool?: Tool;
}

/** `publicKeys` stands in for the folder's own keys. */
export async function gatherIngredients(
  context: Context,
  network: Network,
  options: GenesisOptions,
  publicKeys?: ValidatorKeys[],
): Promise<Ingredients> {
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
export async function readyKeys(
  context: Context,
  { genesis, network, selected }: Resolved,
  options: GenesisOptions,
): Promise<Ingredients | undefined> {
  if (!genesis) return gatherIngredients(context, network, options);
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
 * `beforeStamp` runs once little can fail any more, and before the clock is read.
 */
export async function stampGenesis(
  context: Context,
  network: Network,
  { validators, tool }: Ingredients,
  options: GenesisOptions,
  beforeStamp?: () => Promise<void>,
): Promise<Genesis> {
  const { layout, reporter, signal } = context;
  const prepared = await prepareGenesis({ network, genesisDir: layout.genesisDir, validators, tool, signal });
  try {
    signal?.throwIfAborted();
    await beforeStamp?.();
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

/** Nodes that run on would be left on a chain that the files no longer describe. */
export function refuseStrandedNodes(names: readonly string[]): void {
  if (names.length === 0) return;
  const cause = `${listed(names)} ${names.length === 1 ? "is" : "are"} running on the old genesis.`;
  throw new SpinNodeError(
    "already-running",
    `${cause} Stop ${names.length === 1 ? "it" : "them"} first: spin-node --stop --node ${names.join(",")}`,
  );
}
