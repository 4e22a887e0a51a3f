import { BitArray } from "@chainsafe/ssz";
import { type AttestationData, type Checkpoint, leanTypes } from "../../genesis/chain/ssz-types.ts";

/** The containers that are the same for every form of key. */
export const {
  AggregatedAttestation,
  AttestationData: VoteData,
  Block,
  BlockBody,
  BlockHeader,
} = leanTypes("dual", 52);

export const MAX_ATTESTATIONS = 16;

/** Validators who all voted for the same data. */
export interface Votes {
  readonly data: AttestationData;
  readonly voters: readonly number[];
}

export const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
export const isSame = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;
export const isZero = (root: Uint8Array): boolean => root.every((byte) => byte === 0);
export const keyOf = (data: AttestationData): string => hex(VoteData.serialize(data));
export const describe = ({ slot, root }: Checkpoint): string => `${slot} (${hex(root).slice(0, 8)})`;
export const union = (a: Iterable<number>, b: Iterable<number>): number[] => [...new Set([...a, ...b])];

export function isSupermajority(votes: number, validatorCount: number): boolean {
  return 3 * votes >= 2 * validatorCount;
}

/** 3SF-mini: the distance from the finalized slot is at most 5, a square, or k(k+1). */
export function isJustifiable(slot: number, finalizedSlot: number): boolean {
  const distance = slot - finalizedSlot;
  const k = Math.floor(Math.sqrt(distance));
  return distance <= 5 || k * k === distance || k * (k + 1) === distance;
}

export function bitsOf(voters: readonly number[]): BitArray {
  const bits = BitArray.fromBitLen(Math.max(...voters) + 1);
  for (const voter of voters) bits.set(voter, true);
  return bits;
}
