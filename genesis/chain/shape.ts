import type { KeyForm } from "../../config/file-names.ts";
import type { ValidatorKeys } from "../files/public-keys.ts";

export const HISTORY_LIMIT = 2 ** 18;

/** The number and size of a validator's keys, which decide the SSZ types. They are the same for all validators. */
export function keyShape(validators: readonly ValidatorKeys[]): { keyForm: KeyForm; keyBytes: number } {
  const [first] = validators;
  if (first === undefined) throw new RangeError("A chain has at least one validator.");
  return "single" in first
    ? { keyForm: "single", keyBytes: first.single.length / 2 }
    : { keyForm: "dual", keyBytes: first.attester.length / 2 };
}

export type Validator =
  { attestationPubkey: Uint8Array; proposalPubkey: Uint8Array; index: number } | { pubkey: Uint8Array; index: number };

export function validatorOf(keys: ValidatorKeys, index: number): Validator {
  if ("single" in keys) return { pubkey: bytes(keys.single), index };
  return { attestationPubkey: bytes(keys.attester), proposalPubkey: bytes(keys.proposer), index };
}

function bytes(hex: string): Uint8Array {
  return Uint8Array.from(Buffer.from(hex, "hex"));
}
