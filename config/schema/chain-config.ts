// The `chainConfig:` block: keys that are added to the genesis's config.yaml.
import { formatPath, type Problems } from "../yaml/problems.ts";
import { childOf, isEmpty, type YamlValue } from "../yaml/tree.ts";

export const CHAIN_KEY = /^[A-Za-z]\w*$/;

/** The keys that spin-node writes itself, each with what to do instead. */
const OWN_KEYS = new Map([
  ["GENESIS_TIME", "Set config.genesisOffset, or pass --genesis-time to generate-genesis."],
  ["ATTESTATION_COMMITTEE_COUNT", "Set config.attestation_committee_count instead."],
  ["ACTIVE_EPOCH", "Set config.activeEpoch instead."],
  ["MILLISECONDS_PER_SLOT", "Set config.secondsPerSlot instead."],
  ["SECONDS_PER_SLOT", "Set config.secondsPerSlot instead."],
  ["VALIDATOR_COUNT", "Set the rows' count instead."],
  ["NUM_VALIDATORS", "Set the rows' count instead."],
  ["GENESIS_VALIDATORS", "Pass --manifest to generate-genesis to give public keys of your own."],
]);

/** What to do about a key that was meant for config.yaml, but stands elsewhere. */
export function chainKeyAdvice(name: string): string | undefined {
  if (!/^[A-Z][A-Z\d_]+$/.test(name)) return undefined;
  return OWN_KEYS.get(name) ?? 'To add it to config.yaml, put it under "chainConfig" at the top level.';
}

export function checkChainConfig(root: YamlValue, problems: Problems): void {
  const block = childOf(root, "chainConfig");
  for (const [name, value] of block?.kind === "map" ? block.fields : []) {
    const path = ["chainConfig", name];
    const instead = OWN_KEYS.get(name.toUpperCase());
    if (instead) problems.error(path, `${formatPath(path)} is written by spin-node. ${instead}`);
    else if (isEmpty(value)) problems.error(path, `${formatPath(path)} is empty. Give a value, or remove the key.`);
  }
}

/** Each value as YAML on one line. It is quoted if it was in the file, since `8` and `"8"` differ to a client. */
export function chainConfigOf(root: YamlValue): Record<string, string> | undefined {
  const block = childOf(root, "chainConfig");
  if (block?.kind !== "map" || block.fields.size === 0) return undefined;
  const entries = [...block.fields].map(([name, value]) => {
    const { text = "", isQuoted = false } = value.kind === "text" ? value : {};
    return [name, !isQuoted && /^[-+]?[\w.][\w.+-]*$/.test(text) ? text : JSON.stringify(text)];
  });
  return Object.fromEntries(entries);
}
