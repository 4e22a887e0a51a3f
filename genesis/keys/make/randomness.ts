import { createHash, randomBytes } from "node:crypto";
import type { KeyScheme } from "../../../config/choices.ts";
import type { KeyId, KeyPlan, RandomBytes } from "../key.ts";
import { SCHEMES } from "../schemes/schemes.ts";

export interface KeyRecipe {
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

/** Draws a key's secrets. With a seed they depend on nothing but the recipe and the key's place. */
export function planKey({ scheme, activeEpoch, seed }: KeyRecipe, { index, role }: KeyId): KeyPlan {
  const name = [scheme, SCHEMES[scheme].heightFor(activeEpoch), index, role].join("/");
  return SCHEMES[scheme].plan(seed ? seededBytes(seed, name) : randomBytes, activeEpoch);
}
