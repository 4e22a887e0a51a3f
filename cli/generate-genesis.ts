import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { DEPLOYMENT_MODES, type DeploymentMode, type Profile, type PullPolicy } from "../config/choices.ts";
import { SpinNodeError } from "../config/errors.ts";
import { type Layout, layoutOf } from "../devnet/layout.ts";
import { contextFor } from "./context.ts";
import { addKeyOptions, type KeyFlags, keySettings } from "./key-options.ts";
import {
  absolutePath,
  generatorOption,
  offsetOption,
  profileOption,
  pullOption,
  subnetsOption,
  sudoOption,
} from "./launch-options.ts";
import { bothSpellings, jsonOption, wholeNumber } from "./options.ts";
import { printJson, printWarning } from "./output.ts";

interface Flags extends KeyFlags {
  readonly mode?: DeploymentMode;
  readonly offset?: number;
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
    .argument("<dir>", "the genesis folder");
  const options = [
    new Option("--mode <mode>", "chooses the default offset").choices(DEPLOYMENT_MODES),
    offsetOption(),
    new Option("--genesis-time <unix-seconds>", "use this time instead of now plus the offset")
      .argParser(wholeNumber())
      .conflicts("offset"),
    bothSpellings("--validatorConfig <file>", "read this config instead of the folder's").argParser(absolutePath),
    new Option("--manifest <file>", "take the public keys from this manifest, and make no secret ones")
      .argParser(absolutePath)
      .conflicts(["forceKeyGen", "seed"]),
    ...[subnetsOption(), profileOption(), generatorOption(), pullOption(), sudoOption(), jsonOption()],
  ];
  for (const option of options) command.addOption(option);
  return addKeyOptions(command).action(generate);
}

/** Any folder will do. One named `genesis` belongs to the network folder around it, whose nodes may be running. */
function layoutAround(dir: string): Layout {
  if (!existsSync(dir))
    throw new SpinNodeError(
      "invalid-usage",
      `The folder ${resolve(dir)} does not exist. Make it, and put a validator-config.yaml in it.`,
    );
  const genesisDir = realpathSync(dir);
  const layout = layoutOf(basename(genesisDir) === "genesis" ? dirname(genesisDir) : genesisDir);
  return { ...layout, genesisDir, configFile: join(genesisDir, basename(layout.configFile)) };
}

async function generate(dir: string, flags: Flags): Promise<void> {
  const { subnets, profile, mode: deploymentMode, manifest } = flags;
  const context = contextFor(flags, layoutAround(dir));
  const [{ loadNetwork }, { generateOnly }] = await Promise.all([
    import("../config/load.ts"),
    import("../devnet/generate.ts"),
  ]);
  const network = await loadNetwork(flags.validatorConfig ?? context.layout.configFile, {
    subnets,
    profile,
    deploymentMode,
  });
  for (const { line, message } of network.warnings) printWarning(`${network.file}:${line}: ${message}`);
  const publicKeys = manifest
    ? (await (await import("../genesis/keys/manifest.ts")).readManifest(manifest)).validators
    : undefined;
  const { genesisTime, stateRoot, blockRoot, validators } = await generateOnly(
    context,
    network,
    { ...flags, keys: () => keySettings(flags, network) },
    publicKeys,
  );
  if (flags.json) printJson({ genesisTime, stateRoot, blockRoot, validatorCount: validators.length });
}
