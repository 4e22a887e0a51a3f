import { createHash, randomBytes } from "node:crypto";
import type { KeyScheme } from "../../../config/choices.ts";
import type { KeyId, KeyPlan, RandomBytes } from "../key.ts";
import { SCHEMES } from "../schemes/schemes.ts";

export interface KeyParameters {
  readonly scheme: KeyScheme;
  readonly activeEpoch: number;
  /** The `--key-life` that gave `activeEpoch`. With it, keys may sign for fewer slots than their files give. */
  readonly keyLife?: string;
  readonly seed?: Uint8Array;
}

/** Only a scheme with a minimum size needs filler to make keys of a short life. */
export function asksForShortKeys({ scheme, activeEpoch, keyLife }: KeyParameters): boolean {
  return keyLife !== undefined && activeEpoch < SCHEMES[scheme].heightFor(activeEpoch);
}

const DOMAIN = "spin-node keys v1";

/** A stored format: users' fixtures depend on every byte of this derivation. */
function seededBytes(seed: Uint8Array, name: string): RandomBytes {
  let draw = 0;
  return (outputLength) =>
    createHash("shake256", { outputLength }).update(`${DOMAIN}/${name}/${draw++}/`).update(seed).digest();
}

/** Chooses a key's secrets. With a seed they depend only on the parameters, the validator and the role. */
export function planKey(parameters: KeyParameters, { index, role }: KeyId): KeyPlan {
  const { scheme, activeEpoch, seed } = parameters;
  const name = [scheme, SCHEMES[scheme].heightFor(activeEpoch), index, role].join("/");
  return SCHEMES[scheme].plan(seed ? seededBytes(seed, name) : randomBytes, activeEpoch, asksForShortKeys(parameters));
}
