/** One validator's public keys, as lower-case hex without `0x`. Devnets 1 to 3 had a single key. */
export type ValidatorKeys = { readonly attester: string; readonly proposer: string } | { readonly single: string };

export type KeyRole = "attester" | "proposer" | "single";

export const KEYS_FOLDER = "hash-sig-keys";
export const MANIFEST_FILE = "validator-keys-manifest.yaml";

export function keyFileName(index: number, role: KeyRole, half: "pk" | "sk"): string {
  return role === "single" ? `validator_${index}_${half}.ssz` : `validator_${index}_${role}_key_${half}.ssz`;
}

/** In the order in which `annotated_validators.yaml` lists them. */
export function keysByRole(keys: ValidatorKeys): [KeyRole, string][] {
  if ("single" in keys) return [["single", keys.single]];
  return [
    ["attester", keys.attester],
    ["proposer", keys.proposer],
  ];
}
