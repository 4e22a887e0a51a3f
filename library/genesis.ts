import { SpinNodeError } from "../base/errors.ts";
import { withSuggestionsFor } from "../base/suggest-command.ts";
import { LATEST_GENESIS_TIME } from "../config/limits.ts";
import { loadNetwork } from "../config/load.ts";
import { rule } from "../config/schema/check.ts";
import { formatProblem } from "../config/yaml/problems.ts";
import type { Variables } from "../devnet/context.ts";
import { generateOnly } from "../devnet/lifecycle/generate.ts";
import type { Genesis as StoredGenesis } from "../genesis/files/read.ts";
import { check, checkOptions, type Rules, SHARED, TEXT, wholeNumber } from "./checks.ts";
import { contextOf, existingLayout, genesisOptionsOf } from "./context.ts";
import { withErrorCodes } from "./error-codes.ts";
import type { Genesis, GenesisOptions } from "./types.ts";

const RULES: Rules<GenesisOptions> = {
  ...SHARED,
  networkDir: TEXT,
  genesisTime: wholeNumber(0, LATEST_GENESIS_TIME),
  seed: rule("a Uint8Array that is not empty", (value) => ArrayBuffer.isView(value) && value.byteLength > 0),
};

export function publicGenesis({ genesisTime, stateRoot, blockRoot, validators }: StoredGenesis): Genesis {
  return { genesisTime, stateRoot, blockRoot, validatorCount: validators.length };
}

export function generateGenesis(options: GenesisOptions, defaultEnv: Variables): Promise<Genesis> {
  return withErrorCodes(options?.signal, async () => {
    checkOptions(options, RULES);
    const { networkDir, genesisTime, genesisOffset, subnets, profile, keyLife, signal } = options;
    check("networkDir", networkDir, TEXT);
    if (genesisTime !== undefined && genesisOffset !== undefined)
      throw new SpinNodeError("invalid-usage", "Give either genesisTime or genesisOffset.");
    signal?.throwIfAborted();
    const context = contextOf(existingLayout(networkDir), options, defaultEnv);
    const network = await loadNetwork(context.layout.configFile, { subnets, profile, keyLife });
    for (const warning of network.warnings) context.reporter.warn(formatProblem(network.file, warning));
    const generate = (): Promise<StoredGenesis> =>
      generateOnly(context, network, { ...genesisOptionsOf(context, options), genesisTime });
    return publicGenesis(await withSuggestionsFor(context.layout.networkDir, generate));
  });
}
