/** The public files of a genesis. Every node may read all of them. */
export const GENESIS_FILES = [
  "config.yaml",
  "validators.yaml",
  "annotated_validators.yaml",
  "nodes.yaml",
  "genesis.json",
  "genesis.ssz",
] as const;

export type GenesisFile = (typeof GENESIS_FILES)[number];

export const EXPANDED_CONFIG_FILE = "validator-config-expanded.yaml";

export const DEFAULT_SECONDS_PER_SLOT = 4;

/** The file that holds a node's p2p key. */
export function nodeKeyFile(name: string): string {
  return `${name}.key`;
}

/** For files that hold a p2p key. */
export const SECRET_MODE = 0o600;
