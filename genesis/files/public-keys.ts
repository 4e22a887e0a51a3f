import type { KeyRole } from "../../config/file-names.ts";

/** One validator's public keys, as lower-case hex without `0x`. Devnets 1 to 3 had a single key. */
export type ValidatorKeys = { readonly attester: string; readonly proposer: string } | { readonly single: string };

export const MANIFEST_FILE = "validator-keys-manifest.yaml";

/** In the order in which `annotated_validators.yaml` lists them. */
export function keysByRole(keys: ValidatorKeys): [KeyRole, string][] {
  if ("single" in keys) return [["single", keys.single]];
  return [
    ["attester", keys.attester],
    ["proposer", keys.proposer],
  ];
}
