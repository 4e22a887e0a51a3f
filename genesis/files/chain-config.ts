import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { Network } from "../../config/network.ts";
import type { ValidatorKeys } from "./public-keys.ts";

/** Marks a genesis that was made with a key life. It is a comment, so that no client sees it. */
export const KEY_LIFE_MARK = "# KEY_LIFE";

/** The head of `config.yaml`. One client refuses keys that it does not know, so none is added without need. */
export function renderSettings(network: Network, genesisTime: number): string {
  const isDefaultSlot = network.secondsPerSlot === DEFAULT_SECONDS_PER_SLOT;
  return [
    "# Genesis Settings",
    `GENESIS_TIME: ${genesisTime}`,
    "",
    "# Chain Settings",
    `ATTESTATION_COMMITTEE_COUNT: ${network.committeeCount}`,
    // Clients do not agree on the key.
    ...(isDefaultSlot
      ? []
      : [
          `MILLISECONDS_PER_SLOT: ${Math.round(network.secondsPerSlot * 1000)}`,
          `SECONDS_PER_SLOT: ${network.secondsPerSlot}`,
        ]),
    "",
    "# Key Settings",
    ...(network.keyLife ? [`${KEY_LIFE_MARK} (the keys cannot sign after 2^ACTIVE_EPOCH slots)`] : []),
    `ACTIVE_EPOCH: ${network.activeEpoch}`,
    "",
    // The trailing spaces are lean-quickstart's, and keep the file byte-identical.
    "# Validator Settings  ",
    `VALIDATOR_COUNT: ${network.validatorCount}`,
    "",
  ].join("\n");
}

const ADDED_KEYS_HEADING = "\n# From chainConfig in validator-config.yaml\n";

/** Follows the head. The genesis tool never sees these keys, so it cannot drop them. */
export function renderAddedKeys({ chainConfig }: Network): string {
  const lines = Object.entries(chainConfig ?? {}).map(([name, value]) => `${name}: ${value}\n`);
  return lines.length > 0 ? ADDED_KEYS_HEADING + lines.join("") : "";
}

/** Reads back what `renderAddedKeys` wrote. Keys that someone added elsewhere by hand are left out. */
export function addedKeysIn(text: string): Map<string, string> {
  const [section = ""] = text.split(ADDED_KEYS_HEADING)[1]?.split("\n\n") ?? [];
  return new Map(
    Array.from(section.matchAll(/(?<=^|\n)(\w+): ([^\n]*)/g), ([, name = "", value = ""]) => [name, value]),
  );
}

const KEY_LIST_HEADING = "\n# List of Genesis Validators' Public Keys (attestation + proposal)\nGENESIS_VALIDATORS:\n";

/** The rest of `config.yaml`. Keys are quoted and have no `0x`, or some clients would read them as numbers. */
export function renderKeyList(validators: readonly ValidatorKeys[]): string {
  const entries = validators.map((keys) =>
    "single" in keys
      ? `    - "${keys.single}"\n`
      : `  - attestation_pubkey: "${keys.attester}"\n    proposal_pubkey: "${keys.proposer}"\n`,
  );
  return KEY_LIST_HEADING + entries.join("");
}

/** Reads back what `renderKeyList` wrote at the end of a `config.yaml`. Undefined for any other layout. */
export function splitKeyList(text: string): { settings: string; validators: ValidatorKeys[] } | undefined {
  const at = text.indexOf(KEY_LIST_HEADING);
  const list = text.slice(Math.max(at, 0));
  const entries = list.matchAll(/"((?:[\da-f]{2})+)"(?:\n {4}proposal_pubkey: "((?:[\da-f]{2})+)")?/g);
  const validators = Array.from(entries, ([, key = "", proposer]) =>
    proposer ? { attester: key, proposer } : { single: key },
  );
  return renderKeyList(validators) === list ? { settings: text.slice(0, at + 1), validators } : undefined;
}
