// The names in a genesis folder. They are lean-quickstart's, and clients look for some of them by name.

export const CONFIG_FILE = "validator-config.yaml";
export const KEYS_FOLDER = "hash-sig-keys";

/** The public files of a genesis, by their fields in `ClientNode.files`. */
export const GENESIS_NAMES = {
  config: "config.yaml",
  validators: "validators.yaml",
  annotatedValidators: "annotated_validators.yaml",
  nodes: "nodes.yaml",
  genesisJson: "genesis.json",
  genesisSsz: "genesis.ssz",
} as const;

/** The file that holds a node's p2p key. */
export function nodeKeyFile(name: string): string {
  return `${name}.key`;
}

export type KeyRole = "attester" | "proposer" | "single";
/** Whether a validator has an attester and a proposer key, or one key as in devnets 1 to 3. */
export type KeyForm = "dual" | "single";

export function keyFileName(index: number, role: KeyRole, half: "pk" | "sk"): string {
  return role === "single" ? `validator_${index}_${half}.ssz` : `validator_${index}_${role}_key_${half}.ssz`;
}
