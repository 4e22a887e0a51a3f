// Loads @chainsafe/ssz, so import it only where a whole state is at hand.
import { fixedBytes, validatorLayout } from "../../genesis/chain/layout.ts";
import { leanTypes } from "../../genesis/chain/ssz-types.ts";
import { historicalRoots, validatorBytes } from "./parse-state.ts";

const SHAPES = (["dual", "single"] as const).flatMap((form) =>
  [52, 32].map((keyBytes) => ({ size: fixedBytes(validatorLayout(form, keyBytes)), types: leanTypes(form, keyBytes) })),
);

const hex = (bytes: Uint8Array): string => `0x${Buffer.from(bytes).toString("hex")}`;

export interface StateFacts {
  /** The root of the block that led to the state. It commits to every byte of the state. */
  readonly blockRoot: string;
  readonly validatorCount: number;
  /** The root of its chain's block in an earlier slot. */
  ancestorAt(slot: number): string | undefined;
}

/** `undefined` for bytes that are no state of a known shape. */
export function readState(body: Buffer): StateFacts | undefined {
  const validators = validatorBytes(body);
  // A state does not say how long its keys are, but each validator ends in its own index.
  const shape = SHAPES.find(
    ({ size }) =>
      validators.length >= size &&
      validators.length % size === 0 &&
      validators.readBigUInt64LE(validators.length - 8) === BigInt(validators.length / size - 1),
  );
  if (!shape) return undefined;
  const { State, BlockHeader } = shape.types;
  return unlessUndecodable(() => {
    const state = State.deserialize(body);
    const header = state.latestBlockHeader;
    const filledIn = header.stateRoot;
    header.stateRoot = new Uint8Array(32);
    header.stateRoot = State.hashTreeRoot(state);
    if (filledIn.some(Boolean) && hex(filledIn) !== hex(header.stateRoot)) return undefined;
    return {
      blockRoot: hex(BlockHeader.hashTreeRoot(header)),
      validatorCount: state.validators.length,
      ancestorAt: historicalRoots(body),
    };
  });
}

/** The root of the block in a `SignedBlock`. The signature's shape differs between devnets, and is not read. */
export function readBlockRoot(body: Buffer): string | undefined {
  const { Block } = leanTypes("dual", 52);
  return unlessUndecodable(() => {
    const block = body.subarray(body.readUInt32LE(0), body.readUInt32LE(4));
    return hex(Block.hashTreeRoot(Block.deserialize(block)));
  });
}

function unlessUndecodable<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}
