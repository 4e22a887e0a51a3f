import { existsSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import type { Profile } from "../../config/profiles.ts";
import { type GenesisRoots, genesisRoots } from "../chain/roots.ts";
import { KEY_LIFE_MARK, splitKeyList } from "./chain-config.ts";
import { type GenesisYaml, isMapping, parseGenesisYaml, readGenesisText } from "./genesis-file.ts";
import { GENESIS_FILES } from "./names.ts";
import { keysByRole, type ValidatorKeys } from "./public-keys.ts";

/** What `config.yaml` says, and the roots that follow from it. */
export interface Genesis extends GenesisRoots {
  /** Unix seconds. */
  readonly genesisTime: number;
  readonly validators: ValidatorKeys[];
  readonly committeeCount: number;
  readonly activeEpoch?: number;
  /** It was made with a key life, so its keys end exactly at slot 2^`activeEpoch`. */
  readonly hasKeyLife?: boolean;
  readonly secondsPerSlot: number;
}

const KEY_LIST = "GENESIS_VALIDATORS";

export function hasGenesis(dir: string): boolean {
  return GENESIS_FILES.every((name) => existsSync(join(dir, name)));
}

/** Reads `config.yaml` in any of the layouts that lean-quickstart and leanSpec have written. */
export async function readGenesis(dir: string, profile?: Profile): Promise<Genesis> {
  const { config, listed, text } = await readConfig(dir);
  const settings = settingsOf(config);
  const validators = checkedValidators(config, listed ?? listedKeys(config));
  const roots = genesisRoots(settings.genesisTime, validators, profile);
  return {
    ...settings,
    ...(text.includes(KEY_LIFE_MARK) && { hasKeyLife: true }),
    committeeCount: settings.committeeCount ?? 1,
    validators,
    ...roots,
  };
}

/** Older files have no committee count. */
type ChainSettings = Pick<Genesis, "genesisTime" | "activeEpoch" | "secondsPerSlot"> & { committeeCount?: number };

export async function readChainSettings(dir: string): Promise<ChainSettings> {
  return settingsOf((await readConfig(dir)).config);
}

/** The YAML library needs half a second for 4096 validators, so it gets only the head of a file in the usual layout. */
async function readConfig(dir: string): Promise<{ text: string; config: GenesisYaml; listed?: ValidatorKeys[] }> {
  const file = join(dir, "config.yaml");
  const text = await readGenesisText(file);
  const usual = splitKeyList(text);
  if (!usual) return { text, config: parseGenesisYaml(file, text) };
  const { value } = parseGenesisYaml(file, usual.settings);
  const errorAt: GenesisYaml["errorAt"] = (path, cause) => parseGenesisYaml(file, text).errorAt(path, cause);
  return { text, config: { value, errorAt }, listed: usual.validators };
}

function settingsOf(config: GenesisYaml): ChainSettings {
  const genesisTime = wholeNumber(config, "GENESIS_TIME", 0);
  if (genesisTime === undefined) throw config.errorAt([], "GENESIS_TIME is missing");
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
  throw config.errorAt([key], `${key} is ${JSON.stringify(text)}, not a whole number of ${least} or more`);
}

function listedKeys(config: GenesisYaml): ValidatorKeys[] {
  const entries = field(config, KEY_LIST);
  return (Array.isArray(entries) ? entries : []).map((entry, index) => {
    const keys = keysOf(entry);
    if (!keys) throw config.errorAt([KEY_LIST, index], `validator ${index} has no public keys in hex`);
    return keys;
  });
}

function checkedValidators(config: GenesisYaml, validators: ValidatorKeys[]): ValidatorKeys[] {
  if (validators.length === 0 || validators.length > MAX_VALIDATORS) {
    throw config.errorAt([KEY_LIST], `${KEY_LIST} must list the public keys of 1 to ${MAX_VALIDATORS} validators`);
  }
  const sizes = validators.map((keys) =>
    keysByRole(keys)
      .map(([, hex]) => hex.length / 2)
      .join(" and "),
  );
  const differing = sizes.findIndex((size) => size !== sizes[0]);
  if (differing >= 0) {
    throw config.errorAt(
      [KEY_LIST, differing],
      `validator ${differing} has keys of ${sizes[differing]} bytes, validator 0 of ${sizes[0]}`,
    );
  }
  for (const key of ["VALIDATOR_COUNT", "NUM_VALIDATORS"]) {
    const count = wholeNumber(config, key, 0) ?? 0;
    if (count > validators.length) {
      throw config.errorAt([key], `${key} is ${count}, but ${KEY_LIST} lists only ${validators.length}`);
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
