// leanSig's Poseidon XMSS, written plainly. The kernel is tested against this file. A node is 8 field elements.
import { createHash } from "node:crypto";
import { add, P, permute, type Width } from "./permutation.ts";

export interface Shape {
  /** A key can have 2^depth slots. Its bottom trees are half as deep. */
  readonly depth: number;
  readonly chains: number;
}

export interface Secrets {
  readonly prfKey: Buffer;
  /** 5 field elements. */
  readonly parameter: readonly number[];
}

export const PRODUCTION: Shape = { depth: 32, chains: 46 };
export const TEST: Shape = { depth: 8, chains: 4 };

const STEPS = 7;
const CAPACITY = 9;
const RATE = 15;
const PRF_DOMAIN = Buffer.from("aeae22ff0001faff21af12000111ff0000", "hex");

/** Base P, least significant first. */
function digits(value: bigint, count: number): number[] {
  return Array.from({ length: count }, (_, i) => Number((value / BigInt(P) ** BigInt(i)) % BigInt(P)));
}

function zeroFilled(values: readonly number[], length: number): number[] {
  return Array.from({ length }, (_, i) => values[i] ?? 0);
}

function compress(width: Width, input: readonly number[], count: number): number[] {
  return permute(zeroFilled(input, width))
    .slice(0, count)
    .map((x, i) => add(x, input[i] ?? 0));
}

export function chainTweak(slot: number, chain: number, step: number): number[] {
  return digits((BigInt(slot) << 24n) + BigInt((chain << 16) + (step << 8)), 2);
}

export function treeTweak(level: number, index: number): number[] {
  return digits((BigInt(level) << 40n) + (BigInt(index) << 8n) + 1n, 2);
}

function chainStart(prfKey: Buffer, slot: number, chain: number): number[] {
  const position = Buffer.alloc(12);
  position.writeUInt32BE(slot, 0);
  position.writeUInt32BE(chain, 8);
  const input = Buffer.concat([PRF_DOMAIN, prfKey, position]);
  const output = createHash("shake128", { outputLength: 128 }).update(input).digest();
  return Array.from({ length: 8 }, (_, i) =>
    Number(BigInt(`0x${output.toString("hex", 16 * i, 16 * i + 16)}`) % BigInt(P)),
  );
}

export function chainValue({ prfKey, parameter }: Secrets, slot: number, chain: number, steps: number): number[] {
  let value = chainStart(prfKey, slot, chain);
  for (let step = 1; step <= steps; step++) {
    value = compress(16, [...value, ...parameter, ...chainTweak(slot, chain, step)], 8);
  }
  return value;
}

/** The sponge starts from a hash of the lengths of its inputs. */
export function spongeCapacity(chains: number): number[] {
  return compress(24, digits((5n << 96n) + (2n << 64n) + (BigInt(chains) << 32n) + 8n, 24), CAPACITY);
}

export function leaf(secrets: Secrets, chains: number, slot: number): number[] {
  const ends = Array.from({ length: chains }, (_, chain) => chainValue(secrets, slot, chain, STEPS));
  const data = [...secrets.parameter, ...treeTweak(0, slot), ...ends.flat()];
  let state = spongeCapacity(chains);
  for (let at = 0; at < data.length; at += RATE) {
    state = permute([...state.slice(0, CAPACITY), ...zeroFilled(data.slice(at), RATE)]);
  }
  return state.slice(CAPACITY, CAPACITY + 8);
}

export function node({ parameter }: Secrets, level: number, index: number, children: readonly number[]): number[] {
  return compress(24, [...parameter, ...treeTweak(level, index), ...children], 8);
}
