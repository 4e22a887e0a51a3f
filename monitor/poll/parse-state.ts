import { positionOf, STATES, validatorLayout } from "../../genesis/chain/layout.ts";
import { excerpt, MalformedAnswer } from "./parse-json.ts";

// Keys are only in the validator list, so their size moves no position here.
const STATE = STATES.devnet4(validatorLayout("dual", 0));
/** The fixed part of an SSZ `State`. */
export const STATE_PREFIX_BYTES = positionOf(STATE);
const FIRST_OFFSET_AT = positionOf(STATE, "historicalBlockHashes");
const VALIDATORS_OFFSET_AT = positionOf(STATE, "validators");

export interface StatePrefix {
  /** Left out when the bytes are not laid out as a known `State`, where the first field may be something else. */
  readonly genesisTime?: number;
  readonly slot: number;
}

/** Reads the start of a state, which is the same for every key scheme. No text has numbers this small there. */
export function parseStatePrefix(body: Buffer): StatePrefix {
  if (body.length >= 16) {
    const genesisTime = Number(body.readBigUInt64LE(positionOf(STATE, "config")));
    const slot = Number(body.readBigUInt64LE(positionOf(STATE, "slot")));
    if (genesisTime < 2 ** 40 && slot < 2 ** 40) return isKnownLayout(body) ? { genesisTime, slot } : { slot };
  }
  throw new MalformedAnswer(`it is not an SSZ state: ${excerpt(body)}`);
}

function isKnownLayout(body: Buffer): boolean {
  return body.length >= STATE_PREFIX_BYTES && body.readUInt32LE(FIRST_OFFSET_AT) === STATE_PREFIX_BYTES;
}

/** Reads a whole state's root of an earlier slot's block, which is all zeros for an empty slot. */
export function historicalRoots(body: Buffer): (slot: number) => string | undefined {
  const roots = listAt(body, FIRST_OFFSET_AT);
  return (slot) =>
    roots.length >= 32 * (slot + 1) ? `0x${roots.toString("hex", 32 * slot, 32 * (slot + 1))}` : undefined;
}

/** The bytes of a whole state's validator list. */
export function validatorBytes(body: Buffer): Buffer {
  return listAt(body, VALIDATORS_OFFSET_AT);
}

function listAt(body: Buffer, offsetAt: number): Buffer {
  if (!isKnownLayout(body)) return Buffer.alloc(0);
  return body.subarray(body.readUInt32LE(offsetAt), body.readUInt32LE(offsetAt + 4));
}
