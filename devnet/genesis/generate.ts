import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed, plural } from "../../base/wording.ts";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import { keyLifeOf } from "../../config/key-life.ts";
import type { Network } from "../../config/network.ts";
import type { ValidatorKeys } from "../../genesis/files/public-keys.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import { prepareGenesis } from "../../genesis/files/write.ts";
import { checkKeys } from "../../genesis/keys/check/check.ts";
import { ensureKeys } from "../../genesis/keys/make/ensure.ts";
import type { Tool } from "../../genesis/tools/tool.ts";
import type { Context } from "../context.ts";
import type { Resolved } from "../plan/resolve.ts";
import type { GenesisOptions, StartOptions } from "../plan/start-options.ts";
import { chooseTools } from "./choose-tools.ts";
import { describeKeyEnd, refuseEndedKeys } from "./key-life.ts";

/** The keys that a genesis lists. */
export interface ChainKeys {
  readonly validators: ValidatorKeys[];
  /** For keys with a key life: log2 of the slots that all can sign. It may be more than was asked for. */
  readonly exactEpoch?: number;
  /** The first slot that one of them cannot sign. Unknown for keys that are not here. */
  readonly endSlot?: number;
}

/** The slow inputs of a genesis. They come before the genesis time is set, so that they do not use up the offset. */
export interface GenesisInputs extends ChainKeys {
  readonly tool?: Tool;
}

/** `publicKeys` is used in place of the folder's own keys. */
export async function gatherGenesisInputs(
  context: Context,
  network: Network,
  options: GenesisOptions,
  publicKeys?: ChainKeys,
): Promise<GenesisInputs> {
  const { layout, reporter, signal } = context;
  const { keyTool, genesisTool } = chooseTools(context, network, options);
  const tool = await genesisTool();
  if (publicKeys) return { ...publicKeys, tool };
  const { validatorCount, activeEpoch, keyScheme: scheme } = network;
  const keysDir = join(layout.genesisDir, KEYS_FOLDER);
  const keys = await ensureKeys({
    keysDir,
    validatorCount,
    activeEpoch,
    scheme,
    keyTool,
    reporter,
    signal,
    ...options.keys?.(network),
  });
  const exactEpoch = network.keyLife ? keys.activeEpoch : undefined;
  return { validators: keys.validators, exactEpoch, endSlot: 2 ** keys.activeEpoch, tool };
}

/** Makes the keys for a new genesis, or checks those of the existing one. */
export async function prepareKeys(
  context: Context,
  { genesis, network, selected }: Resolved,
  options: StartOptions,
): Promise<GenesisInputs | undefined> {
  if (!genesis) return gatherGenesisInputs(context, network, options);
  const indices = selected.flatMap((node) => node.validators);
  const keysDir = join(context.layout.genesisDir, KEYS_FOLDER);
  const { endSlot, isShort } = await checkKeys({
    keysDir,
    validators: genesis.validators,
    indices,
    scheme: network.keyScheme,
    activeEpoch: genesis.hasKeyLife || network.keyLife ? undefined : network.activeEpoch,
    reporter: context.reporter,
  });
  // Another program's genesis does not say that its keys are short.
  if (endSlot && isShort) refuseEndedKeys(genesis, endSlot);
  if (endSlot && !options.isRestart) context.reporter.info(describeKeyEnd(genesis, endSlot));
  return undefined;
}

/**
 * Writes the genesis files with the time of now plus the offset, and says what clients will derive from them.
 * `startSeconds` is the offset for `--offset auto`. `beforeWriting` runs after the steps that can fail, and before the clock is read.
 */
export async function writeGenesis(
  context: Context,
  configured: Network,
  { validators, exactEpoch, endSlot, tool }: GenesisInputs,
  options: GenesisOptions & { readonly startSeconds?: number },
  beforeWriting?: () => Promise<void>,
): Promise<Genesis> {
  const { layout, reporter, signal } = context;
  const network = exactEpoch
    ? { ...configured, activeEpoch: exactEpoch, keyLife: keyLifeOf(2 ** exactEpoch, configured.secondsPerSlot) }
    : { ...configured, keyLife: undefined };
  const offset = (options.offset === "auto" ? options.startSeconds : options.offset) ?? network.genesisOffset;
  const prepared = await prepareGenesis({ network, genesisDir: layout.genesisDir, validators, tool, signal });
  try {
    signal?.throwIfAborted();
    await beforeWriting?.();
    const genesis = await prepared.writeAt(options.genesisTime ?? Math.ceil(Date.now() / 1000) + offset);
    const madeBy = tool?.name ?? "the built-in generator";
    const date = new Date(genesis.genesisTime * 1000).toISOString().replace(".000", "");
    reporter.info(
      `Genesis of ${plural(validators.length, "validator")} at ${date} (${genesis.genesisTime}), made by ${madeBy}`,
    );
    reporter.info(`  state root ${genesis.stateRoot}\n  block root ${genesis.blockRoot}`);
    if (options.offset === "auto") reporter.info(`Chose an offset of ${offset} s for this start.`);
    if (endSlot) reporter.info(describeKeyEnd(genesis, endSlot));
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
