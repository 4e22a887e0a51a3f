import { existsSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_SECONDS_PER_SLOT, GENESIS_FILES } from "./files.ts";
import { type GenesisYaml, isMapping, readGenesisYaml } from "./genesis-file.ts";
import { keysByRole, type ValidatorKeys } from "./public-keys.ts";
import { type GenesisRoots, genesisRoots } from "./roots.ts";
import { VALIDATOR_LIMIT } from "./shape.ts";

/** What `config.yaml` says, and the roots that follow from it. */
export interface Genesis extends GenesisRoots {
  /** Unix seconds. */
  readonly genesisTime: number;
  readonly validators: ValidatorKeys[];
  readonly committeeCount: number;
  readonly activeEpoch?: number;
  readonly secondsPerSlot: number;
}

export function hasGenesis(dir: string): boolean {
  return GENESIS_FILES.every((name) => existsSync(join(dir, name)));
}

/** Reads `config.yaml` in any of the layouts that lean-quickstart and leanSpec have written. */
export async function readGenesis(dir: string): Promise<Genesis> {
  const config = await readGenesisYaml(dir, "config.yaml");
  const settings = settingsOf(config);
  const validators = validatorsOf(config);
  const roots = genesisRoots(settings.genesisTime, validators);
  return { ...settings, committeeCount: settings.committeeCount ?? 1, validators, ...roots };
}

/** Older files have no committee count. */
type ChainSettings = Pick<Genesis, "genesisTime" | "activeEpoch" | "secondsPerSlot"> & { committeeCount?: number };

export async function readChainSettings(dir: string): Promise<ChainSettings> {
  return settingsOf(await readGenesisYaml(dir, "config.yaml"));
}

function settingsOf(config: GenesisYaml): ChainSettings {
  const genesisTime = wholeNumber(config, "GENESIS_TIME", 0);
  if (genesisTime === undefined) throw config.fault([], "GENESIS_TIME is missing");
  const milliseconds = wholeNumber(config, "MILLISECONDS_PER_SLOT", 1);
  return {
    genesisTime,
    committeeCount: wholeNumber(config, "ATTESTATION_COMMITTEE_COUNT", 1),
    activeEpoch: wholeNumber(config, "ACTIVE_EPOCH", 1),
    secondsPerSlot: milliseconds === undefined ? DEFAULT_SECONDS_PER_SLOT : milliseconds / 1000,
  };
}

function field(config: GenesisYaml, key: string): unknown {
  return isMapping(config.value) ? config.value[key] : undefined;
}

function wholeNumber(config: GenesisYaml, key: string, least: number): number | undefined {
  const text = field(config, key);
  if (text === undefined) return undefined;
  const value = typeof text === "string" && /^\d+$/.test(text) ? Number(text) : Number.NaN;
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw config.fault([key], `${key} is ${JSON.stringify(text)}, not a whole number of ${least} or more`);
}

function validatorsOf(config: GenesisYaml): ValidatorKeys[] {
  const key = "GENESIS_VALIDATORS";
  const entries = field(config, key);
  if (!Array.isArray(entries) || entries.length === 0 || entries.length > VALIDATOR_LIMIT) {
    throw config.fault([key], `${key} must list the public keys of 1 to ${VALIDATOR_LIMIT} validators`);
  }
  let firstShape: string | undefined;
  const validators = entries.map((entry, index) => {
    const keys = keysOf(entry);
    if (!keys) throw config.fault([key, index], `validator ${index} has no public keys in hex`);
    const shape = keysByRole(keys)
      .map(([, hex]) => hex.length / 2)
      .join(" and ");
    firstShape ??= shape;
    if (shape === firstShape) return keys;
    throw config.fault([key, index], `validator ${index} has keys of ${shape} bytes, validator 0 of ${firstShape}`);
  });
  for (const countKey of ["VALIDATOR_COUNT", "NUM_VALIDATORS"]) {
    const count = wholeNumber(config, countKey, 0) ?? 0;
    if (count > validators.length) {
      throw config.fault([countKey], `${countKey} is ${count}, but ${key} lists only ${validators.length}`);
    }
  }
  return validators;
}

function keysOf(entry: unknown): ValidatorKeys | undefined {
  if (!isMapping(entry)) {
    const single = hexOf(entry);
    return single === undefined ? undefined : { single };
  }
  const attester = hexOf(entry.attestation_pubkey ?? entry.attestation_public_key);
  const proposer = hexOf(entry.proposal_pubkey ?? entry.proposal_public_key);
  return attester === undefined || proposer === undefined ? undefined : { attester, proposer };
}

function hexOf(value: unknown): string | undefined {
  const digits = typeof value === "string" ? /^(?:0x)?([0-9a-f]+)$/i.exec(value)?.[1] : undefined;
  return digits !== undefined && digits.length % 2 === 0 ? digits.toLowerCase() : undefined;
}
