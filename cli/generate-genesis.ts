import { join } from "node:path";
import { type Command, Option } from "commander";
import { SpinNodeError } from "../base/errors.ts";
import { plural } from "../base/wording.ts";
import { DEPLOYMENT_MODES, type DeploymentMode, type PullPolicy } from "../config/choices.ts";
import { KEYS_FOLDER } from "../config/file-names.ts";
import { LATEST_GENESIS_TIME } from "../config/limits.ts";
import type { Network } from "../config/network.ts";
import type { Profile } from "../config/profiles.ts";
import { formatProblem } from "../config/yaml/problems.ts";
import type { ChainKeys } from "../devnet/genesis/generate.ts";
import { MANIFEST_FILE } from "../genesis/files/public-keys.ts";
import { contextFor } from "./context.ts";
import { addKeyOptions, type KeyFlags, keyLifeFromVariable, keySettings } from "./flags/key-options.ts";
import {
  absolutePath,
  generatorOption,
  offsetOption,
  profileOption,
  pullOption,
  subnetsOption,
  sudoOption,
} from "./flags/launch-options.ts";
import { bothSpellings, jsonOption, wholeNumber } from "./flags/options.ts";
import { copyInputFile, layoutAround } from "./genesis-folder.ts";
import { printJson, printWarning } from "./output.ts";

interface Flags extends KeyFlags {
  readonly mode?: DeploymentMode;
  readonly offset?: number | "auto";
  readonly genesisTime?: number;
  readonly validatorConfig?: string;
  readonly manifest?: string;
  readonly subnets?: number;
  readonly profile?: Profile;
  readonly pull?: PullPolicy;
  readonly dockerWithSudo?: boolean;
  readonly json?: boolean;
}

export function generateGenesisCommand(command: Command): Command {
  command
    .description("Make the keys and genesis files of a validator-config.yaml.")
    .argument("<dir>", "the genesis folder, such as sim-devnet/genesis");
  const options = [
    new Option("--mode <mode>", "chooses the default offset").choices(DEPLOYMENT_MODES),
    offsetOption(),
    new Option("--genesis-time <unix-seconds>", "use this time instead of now plus the offset")
      .argParser(wholeNumber(0, LATEST_GENESIS_TIME))
      .conflicts("offset"),
    bothSpellings("--validatorConfig <file>", "read this config instead of the folder's").argParser(absolutePath),
    new Option("--manifest <file>", "take the public keys from this manifest, and make no secret ones")
      .argParser(absolutePath)
      .conflicts(["forceKeyGen", "seed", "keyLife"]),
    ...[subnetsOption(), profileOption(), generatorOption(), pullOption(), sudoOption(), jsonOption()],
  ];
  for (const option of options) command.addOption(option);
  return addKeyOptions(command).action(generate);
}

async function generate(dir: string, flags: Flags): Promise<void> {
  const { subnets, profile, keyLife, mode: deploymentMode, manifest, validatorConfig } = flags;
  const layout = layoutAround(dir);
  const context = contextFor(flags, layout);
  const [{ loadNetwork }, { generateOnly }] = await Promise.all([
    import("../config/load.ts"),
    import("../devnet/lifecycle/generate.ts"),
  ]);
  const network = await loadNetwork(validatorConfig ?? layout.configFile, {
    subnets,
    profile,
    deploymentMode,
    keyLife: keyLife ?? (manifest ? undefined : keyLifeFromVariable()),
  });
  for (const warning of network.warnings) printWarning(formatProblem(network.file, warning));
  const publicKeys = manifest ? await publicKeysIn(manifest, network) : undefined;
  const options = { ...flags, keys: () => keySettings(flags, network) };
  const { genesisTime, stateRoot, blockRoot, validators } = await generateOnly(context, network, options, publicKeys);
  if (validatorConfig) copyInputFile(validatorConfig, layout.configFile);
  if (manifest) copyInputFile(manifest, join(layout.genesisDir, KEYS_FOLDER, MANIFEST_FILE));
  if (flags.json) printJson({ genesisTime, stateRoot, blockRoot, validatorCount: validators.length });
}

async function publicKeysIn(manifest: string, { validatorCount, file }: Network): Promise<ChainKeys> {
  const { readManifest } = await import("../genesis/keys/store/manifest.ts");
  const { validators, isShort, activeEpoch } = await readManifest(manifest);
  if (validators.length >= validatorCount)
    return { validators: validators.slice(0, validatorCount), exactEpoch: isShort ? activeEpoch : undefined };
  const reason = `${manifest} lists ${plural(validators.length, "validator")}, but ${file} has ${validatorCount}.`;
  throw new SpinNodeError("invalid-config", { reason, fix: "Add the missing keys, or lower a count." });
}
