import { createHash, randomBytes } from "node:crypto";
import type { KeyScheme } from "../../../config/choices.ts";
import type { KeyId, KeyPlan, RandomBytes } from "../key.ts";
import { SCHEMES } from "../schemes/schemes.ts";

export interface KeyParameters {
  readonly scheme: KeyScheme;
  readonly activeEpoch: number;
  readonly seed?: Uint8Array;
}

/** A stored format: users' fixtures depend on every byte of this derivation. */
function seededBytes(seed: Uint8Array, name: string): RandomBytes {
  let draw = 0;
  return (outputLength) =>
    createHash("shake256", { outputLength }).update(`spin-node keys v1/${name}/${draw++}/`).update(seed).digest();
}

/** Chooses a key's secrets. With a seed they depend only on the parameters, the validator and the role. */
export function planKey({ scheme, activeEpoch, seed }: KeyParameters, { index, role }: KeyId): KeyPlan {
  const name = [scheme, SCHEMES[scheme].heightFor(activeEpoch), index, role].join("/");
  return SCHEMES[scheme].plan(seed ? seededBytes(seed, name) : randomBytes, activeEpoch);
}
