// leanVM's BLAKE2s XMSS, written plainly. The kernel is tested against this file.
import { createHash } from "node:crypto";

export const DEPTH = 32;
export const NODE = 16;
const CHAINS = 42;
const STEPS = 7;

/** The variants differ only in the tweak types of these two derivations. */
export const VARIANTS = {
  blake2s: { parameter: 10, filler: 11 },
  "blake2s-spec": { parameter: 5, filler: 6 },
} as const;

export type Variant = keyof typeof VARIANTS;

export interface Secrets {
  readonly variant: Variant;
  readonly seed: Buffer;
  readonly parameter: Buffer;
}

/** Inclusive. */
export interface SlotRange {
  readonly first: number;
  readonly last: number;
}

export function hash(parameter: Buffer, type: number, position: number, index: number, payload: Buffer): Buffer {
  const tweak = Buffer.alloc(16);
  tweak[1] = type;
  tweak.writeUInt32LE(position, 4);
  tweak.writeUInt32LE(index, 12);
  return createHash("blake2s256")
    .update(Buffer.concat([tweak, parameter, payload]))
    .digest()
    .subarray(0, NODE);
}

export function secretsOf(variant: Variant, seed: Buffer): Secrets {
  return { variant, seed, parameter: hash(Buffer.alloc(NODE), VARIANTS[variant].parameter, 0, 0, seed) };
}

export function chainValue({ parameter, seed }: Secrets, slot: number, chain: number, steps: number): Buffer {
  let value = hash(parameter, 0, chain, slot, seed);
  for (let step = 0; step < steps; step++) value = hash(parameter, 1, 8 * chain + step, slot, value);
  return value;
}

export function leaf(secrets: Secrets, slot: number): Buffer {
  const ends = Array.from({ length: CHAINS }, (_, chain) => chainValue(secrets, slot, chain, STEPS));
  return hash(secrets.parameter, 2, 0, slot, Buffer.concat(ends));
}

export function node(secrets: Secrets, level: number, index: number, children: Buffer): Buffer {
  return hash(secrets.parameter, 3, level, index, children);
}

/** Replaces a node that has no slot of the key below it. */
export function filler({ variant, parameter, seed }: Secrets, level: number, index: number): Buffer {
  return hash(parameter, VARIANTS[variant].filler, level, index, seed);
}

/** The indices of the real nodes of a level. */
export function rangeAt({ first, last }: SlotRange, level: number): SlotRange {
  return { first: Math.floor(first / 2 ** level), last: Math.floor(last / 2 ** level) };
}

/** The real nodes of a level, with the fillers that complete their pairs. */
export function paired(secrets: Secrets, slots: SlotRange, level: number, row: Buffer): Buffer {
  const { first, last } = rangeAt(slots, level);
  const before = first % 2 === 1 ? [filler(secrets, level, first - 1)] : [];
  const after = last % 2 === 0 ? [filler(secrets, level, last + 1)] : [];
  return Buffer.concat([...before, row, ...after]);
}
