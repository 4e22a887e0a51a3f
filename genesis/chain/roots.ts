// Every start needs the two roots, and loading @chainsafe/ssz takes far longer than hashing them here.
// A property test checks that this file and the library agree.
import { hash } from "node:crypto";
import { DEFAULT_PROFILE, type Profile, profileRow } from "../../config/profiles.ts";
import type { ValidatorKeys } from "../files/public-keys.ts";
import { BLOCK_BODY, BLOCK_HEADER, type Layout, STATES, validatorLayout } from "./layout.ts";
import { keyShape, validatorOf } from "./shape.ts";

const CHUNK_BYTES = 32;
const CHUNK_BITS = 256;
const ZERO = Buffer.alloc(CHUNK_BYTES);

export interface GenesisRoots {
  /** `0x` and 64 hex digits. */
  readonly stateRoot: string;
  readonly blockRoot: string;
}

/** The roots that clients derive from `config.yaml`. */
export function genesisRoots(
  genesisTime: number,
  validators: readonly ValidatorKeys[],
  profile: Profile = DEFAULT_PROFILE,
): GenesisRoots {
  const { keyForm, keyBytes } = keyShape(validators);
  const bodyRoot = rootOf(BLOCK_BODY);
  const stateRoot = rootOf(STATES[profileRow(profile).state](validatorLayout(keyForm, keyBytes)), {
    config: { genesisTime },
    latestBlockHeader: { bodyRoot },
    validators: validators.map(validatorOf),
  });
  const blockRoot = rootOf(BLOCK_HEADER, { stateRoot, bodyRoot });
  return { stateRoot: `0x${stateRoot.toString("hex")}`, blockRoot: `0x${blockRoot.toString("hex")}` };
}

/** SSZ's hash_tree_root. An absent value is zero or empty, and so is every bit list of a genesis. */
function rootOf(layout: Layout, value?: unknown): Buffer {
  switch (layout.kind) {
    case "uint64":
      return numberChunk(Number(value ?? 0));
    case "bytes":
      return merkleRoot(chunksOf((value as Uint8Array | undefined) ?? new Uint8Array(layout.length)));
    case "bits":
      return listRoot([], layout.limit / CHUNK_BITS);
    case "list":
      return listRoot(
        ((value ?? []) as unknown[]).map((item) => rootOf(layout.item, item)),
        layout.limit,
      );
    case "container":
      return merkleRoot(Object.entries(layout.fields).map(([name, field]) => rootOf(field, Object(value)[name])));
  }
}

function chunksOf(bytes: Uint8Array): Buffer[] {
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
