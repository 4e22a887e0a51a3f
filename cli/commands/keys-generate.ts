import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import { plural } from "../../base/wording.ts";
import type { PullPolicy } from "../../config/choices.ts";
import type { Profile } from "../../config/profiles.ts";
import { formatProblem } from "../../config/yaml/problems.ts";
import type { ValidatorKeys } from "../../genesis/files/public-keys.ts";
import { contextFor } from "../context.ts";
import { addKeyOptions, type KeyFlags, keySettings } from "../flags/key-options.ts";
import {
  absolutePath,
  generatorOption,
  profileOption,
  pullOption,
  subnetsOption,
  sudoOption,
} from "../flags/launch-options.ts";
import { bothSpellings } from "../flags/options.ts";
import { print, printJson, printWarning } from "../output.ts";
import { addLocationOptions, findKeyLocation, type LocationFlags } from "./keys-location.ts";

interface Flags extends KeyFlags, LocationFlags {
  readonly validatorConfig?: string;
  readonly single?: boolean;
  readonly subnets?: number;
  readonly profile?: Profile;
  readonly pull?: PullPolicy;
  readonly dockerWithSudo?: boolean;
}

export function keysGenerateCommand(command: Command): void {
  addLocationOptions(command)
    .addOption(
      bothSpellings("--validatorConfig <file>", "read this config instead of the folder's").argParser(absolutePath),
    )
    .option("--single", "one key for each validator, not an attester and a proposer key");
  for (const option of [subnetsOption(), profileOption(), generatorOption(), pullOption(), sudoOption()])
    command.addOption(option);
  addKeyOptions(command).action(generate);
}

async function generate(dir: string | undefined, flags: Flags): Promise<void> {
  const location = findKeyLocation(dir, flags);
  const context = contextFor(flags, location);
  const [{ loadNetwork }, { chooseTools }, { checkKeyUse }, { ensureKeys }] = await Promise.all([
    import("../../config/load.ts"),
    import("../../devnet/genesis/choose-tools.ts"),
    import("../../devnet/genesis/key-life.ts"),
    import("../../genesis/keys/make/ensure.ts"),
  ]);
  if (flags.forceKeyGen) await (await import("../../devnet/lifecycle/generate.ts")).refuseWhileRunning(context);
  const network = await loadNetwork(flags.validatorConfig ?? location.configFile, flags);
  for (const warning of network.warnings) printWarning(formatProblem(network.file, warning));
  const { keysDir } = location;
  const { validatorCount } = network;
  for (const warning of checkKeyUse(context, { network, keysDir, force: flags.forceKeyGen })) printWarning(warning);
  const { validators, scheme, activeEpoch, made } = await ensureKeys({
    keysDir,
    validatorCount,
    activeEpoch: network.activeEpoch,
    scheme: network.keyScheme,
    form: flags.single ? "single" : undefined,
    keyTool: chooseTools(context, network, flags).keyTool,
    reporter: context.reporter,
    signal: context.signal,
    ...keySettings(flags, network),
  });
  if (await hasOtherGenesis(location.genesisDir, validators)) {
    printWarning(`The genesis in ${location.genesisDir} is for other keys. Make a new one with --generateGenesis.`);
  }
  if (flags.json) return printJson({ keysDir, scheme, activeEpoch, validatorCount, made });
  print(
    `${keysDir} has the keys of ${plural(validatorCount, "validator")}; ${made === 0 ? "none had to be made" : `${made} made now`}.`,
  );
}

async function hasOtherGenesis(genesisDir: string, validators: readonly ValidatorKeys[]): Promise<boolean> {
  if (!existsSync(join(genesisDir, "config.yaml"))) return false;
  const { readGenesis } = await import("../../genesis/files/read.ts");
  const genesis = await readGenesis(genesisDir).catch(() => undefined);
  return !isDeepStrictEqual(genesis?.validators, validators);
}
