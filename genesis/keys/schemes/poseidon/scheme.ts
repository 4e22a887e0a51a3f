import { parents, type TreeSecrets } from "../../kernels/kernel.ts";
import type { KeyPair, RandomBytes, Scheme } from "../../key.ts";
import { encode, type Layer, NODE, type Tree, words } from "./file.ts";
import { filler } from "./filler.ts";
import { P } from "./permutation.ts";
import { PRODUCTION, type Shape } from "./spec.ts";

export interface StoredSecrets {
  readonly prfKey: Buffer;
  readonly parameter: Buffer;
}

export function treeOf({ prfKey, parameter }: StoredSecrets, { chains }: Shape): TreeSecrets {
  return { kernel: "poseidon", bytes: Buffer.concat([prfKey, parameter, words([chains])]) };
}

/** Uniform below P: a value that is too large is drawn again, not reduced. */
function randomElements(random: RandomBytes, count: number): Buffer {
  const draw = (): number => {
    const value = random(4).readUInt32LE() >>> 1;
    return value < P ? value : draw();
  };
  return words(Array.from({ length: count }, draw));
}

/** Encodes a key from the rows of its bottom trees. Each row starts at slot 0; the last has the roots of all trees. */
export function finishKey(
  shape: Shape,
  secrets: StoredSecrets,
  rows: readonly Buffer[],
  padding: () => Buffer,
): KeyPair {
  const { depth } = shape;
  const height = depth / 2;
  const roots = rows[height] as Buffer;
  const layers: Layer[] = [];
  let row = roots;
  for (let level = height; level <= depth; level++) {
    const nodes = (row.length / NODE) % 2 === 0 ? row : Buffer.concat([row, padding()]);
    layers.push({ first: 0, nodes });
    if (level < depth) row = parents(treeOf(secrets, shape), level + 1, 0, nodes);
  }
  const bottom = (index: number): Tree => ({
    depth,
    lowestLevel: 0,
    layers: rows.slice(0, height + 1).map((nodes, level) => {
      const count = 2 ** (height - level);
      return { first: index * count, nodes: nodes.subarray(index * count * NODE, (index + 1) * count * NODE) };
    }),
  });
  const slots = { firstSlot: 0, slotCount: (roots.length / NODE) * 2 ** height, leftIndex: 0 };
  const top = { depth, lowestLevel: height, layers };
  return {
    publicKey: Buffer.concat([row, secrets.parameter]),
    secretKey: encode({ ...secrets, ...slots, top, left: bottom(0), right: bottom(1) }),
  };
}

/** Widens the rows of a short key's real slots to those of two bottom trees. Only nodes above a real slot are hashed. */
function withFiller(shape: Shape, secrets: StoredSecrets, realRows: readonly Buffer[]): Buffer[] {
  const height = shape.depth / 2;
  const rows: Buffer[] = [];
  for (let level = 0; level <= height; level++) {
    const real =
      realRows[level] ?? parents(treeOf(secrets, shape), level, 0, (rows.at(-1) as Buffer).subarray(0, 2 * NODE));
    const row = filler(secrets.prfKey, level, 0, 2 ** (height + 1 - level));
    real.copy(row);
    rows.push(row);
  }
  return rows;
}

export function poseidonScheme(shape: Shape = PRODUCTION): Scheme {
  const bottomHeight = shape.depth / 2;
  const heightFor = (activeEpoch: number): number => Math.max(activeEpoch, bottomHeight + 1);
  return {
    // hash-sig-cli's own text, even its outdated "Poseidon2", so that tools which compare manifests see no difference.
    label: {
      author: "hash-sig-cli",
      fields: {
        key_scheme: `SchemeAbortingTargetSumLifetime${shape.depth}Dim${shape.chains}Base8`,
        hash_function: "Poseidon2",
        encoding: "TargetSum",
        lifetime: String(2 ** shape.depth),
      },
    },
    jobHeight: Math.min(8, bottomHeight),
    heightFor,
    plan(random, activeEpoch, isShort) {
      const secrets = { parameter: randomElements(random, 5), prfKey: random(32) };
      return {
        tree: treeOf(secrets, shape),
        parameter: secrets.parameter,
        height: isShort ? activeEpoch : heightFor(activeEpoch),
        lowestStored: (slot) => (slot < 2 * 2 ** bottomHeight ? 0 : bottomHeight),
        finish: (rows) =>
          finishKey(shape, secrets, isShort ? withFiller(shape, secrets, rows) : rows, () => randomElements(random, 8)),
      };
    },
  };
}
