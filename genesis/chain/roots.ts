// The two roots are needed at every start, and loading @chainsafe/ssz costs far more than hashing them.
// A property test holds this file to state.ts.
import { hash } from "node:crypto";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import { keysByRole, type ValidatorKeys } from "../files/public-keys.ts";
import { HISTORY_LIMIT } from "./shape.ts";

const CHUNK_BYTES = 32;
const CHUNK_BITS = 256;
const ZERO = Buffer.alloc(CHUNK_BYTES);

export interface GenesisRoots {
  /** `0x` and 64 hex digits. */
  readonly stateRoot: string;
  readonly blockRoot: string;
}

/** The roots that clients derive from `config.yaml`. */
export function genesisRoots(genesisTime: number, validators: readonly ValidatorKeys[]): GenesisRoots {
  const bodyRoot = listRoot([], MAX_VALIDATORS);
  const header = (stateRoot: Buffer): Buffer => merkleRoot([ZERO, ZERO, ZERO, stateRoot, bodyRoot]);
  const checkpoint = merkleRoot([ZERO, ZERO]);
  const stateRoot = merkleRoot(
    Object.values({
      config: numberChunk(genesisTime),
      slot: ZERO,
      latestBlockHeader: header(ZERO),
      latestJustified: checkpoint,
      latestFinalized: checkpoint,
      historicalBlockHashes: listRoot([], HISTORY_LIMIT),
      justifiedSlots: listRoot([], HISTORY_LIMIT / CHUNK_BITS),
      validators: listRoot(validators.map(validatorRoot), MAX_VALIDATORS),
      justificationsRoots: listRoot([], HISTORY_LIMIT),
      justificationsValidators: listRoot([], (HISTORY_LIMIT * MAX_VALIDATORS) / CHUNK_BITS),
    }),
  );
  return { stateRoot: `0x${stateRoot.toString("hex")}`, blockRoot: `0x${header(stateRoot).toString("hex")}` };
}

function validatorRoot(keys: ValidatorKeys, index: number): Buffer {
  return merkleRoot([...keysByRole(keys).map(([, hex]) => merkleRoot(chunksOf(hex))), numberChunk(index)]);
}

function chunksOf(hex: string): Buffer[] {
  const bytes = Buffer.from(hex, "hex");
  return Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, i) =>
    Buffer.concat([bytes.subarray(i * CHUNK_BYTES)], CHUNK_BYTES),
  );
}

function numberChunk(value: number): Buffer {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  chunk.writeBigUInt64LE(BigInt(value));
  return chunk;
}

function listRoot(items: Buffer[], chunkLimit: number): Buffer {
  return parent(merkleRoot(items, chunkLimit), numberChunk(items.length));
}

function merkleRoot(chunks: Buffer[], limit = chunks.length): Buffer {
  let level = chunks;
  for (let depth = 0; 2 ** depth < limit; depth++) {
    const below = level;
    level = Array.from({ length: Math.max(1, Math.ceil(below.length / 2)) }, (_, i) =>
      parent(below[2 * i] ?? emptyTree(depth), below[2 * i + 1] ?? emptyTree(depth)),
    );
  }
  return level[0] ?? ZERO;
}

const emptyTrees: Buffer[] = [ZERO];

function emptyTree(depth: number): Buffer {
  emptyTrees[depth] ??= parent(emptyTree(depth - 1), emptyTree(depth - 1));
  return emptyTrees[depth];
}

function parent(left: Buffer, right: Buffer): Buffer {
  return hash("sha256", Buffer.concat([left, right]), "buffer");
}
