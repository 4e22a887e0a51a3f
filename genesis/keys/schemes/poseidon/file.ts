// The secret key file, in SSZ. A signer keeps the top tree and two neighbouring bottom trees.
import { type KeyBytes, MalformedKey } from "../../key.ts";

export const NODE = 32;
const HEAD = 88;
const TREE_HEAD = 20;
const LAYER_HEAD = 12;

export interface Layer {
  readonly first: number;
  readonly nodes: Buffer;
}

export interface Tree {
  readonly depth: number;
  readonly lowestLevel: number;
  readonly layers: readonly Layer[];
}

export interface Head {
  readonly prfKey: Buffer;
  readonly parameter: Buffer;
  readonly firstSlot: number;
  readonly slotCount: number;
  /** The number of the left bottom tree. */
  readonly leftIndex: number;
}

export interface SecretKey extends Head {
  readonly top: Tree;
  readonly left: Tree;
  readonly right: Tree;
}

export function words(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeUInt32LE(value, 4 * i);
  return bytes;
}

function u64(value: number): Buffer {
  return words([value % 2 ** 32, Math.floor(value / 2 ** 32)]);
}

/** In pieces, so that the megabytes of nodes are copied only once. */
function encodeTree({ depth, lowestLevel, layers }: Tree): Buffer[] {
  let end = 4 * layers.length;
  const offsets = layers.map(({ nodes }) => {
    end += LAYER_HEAD + nodes.length;
    return end - LAYER_HEAD - nodes.length;
  });
  const bodies = layers.flatMap(({ first, nodes }) => [u64(first), words([LAYER_HEAD]), nodes]);
  return [u64(depth), u64(lowestLevel), words([TREE_HEAD, ...offsets]), ...bodies];
}

export function encode(key: SecretKey): Buffer {
  const [top, left, right] = [encodeTree(key.top), encodeTree(key.left), encodeTree(key.right)];
  const sizeOf = (pieces: readonly Buffer[]): number => pieces.reduce((size, piece) => size + piece.length, 0);
  const bottomOffsets = words([HEAD + sizeOf(top), HEAD + sizeOf(top) + sizeOf(left)]);
  const head = [key.prfKey, key.parameter, u64(key.firstSlot), u64(key.slotCount), words([HEAD]), u64(key.leftIndex)];
  return Buffer.concat([...head, bottomOffsets, ...top, ...left, ...right]);
}

export interface StoredHead extends Head {
  readonly depth: number;
  readonly leftOffset: number;
  readonly rightOffset: number;
}

/** Undefined for a file that does not begin as this format does. */
export function decodeHead(file: KeyBytes): StoredHead | undefined {
  const bytes = file.read(0, HEAD + TREE_HEAD);
  if (bytes.length < HEAD + TREE_HEAD) return undefined;
  if (bytes.readUInt32LE(68) !== HEAD || bytes.readUInt32LE(HEAD + 16) !== TREE_HEAD) return undefined;
  const number = (offset: number): number => Number(bytes.readBigUInt64LE(offset));
  const depth = number(HEAD);
  if (depth < 2 || depth > 32 || depth % 2 !== 0) return undefined;
  return {
    prfKey: bytes.subarray(0, 32),
    parameter: bytes.subarray(32, 52),
    firstSlot: number(52),
    slotCount: number(60),
    leftIndex: number(72),
    leftOffset: bytes.readUInt32LE(80),
    rightOffset: bytes.readUInt32LE(84),
    depth,
  };
}

/** Where a layer's nodes are in the file. */
export interface LayerPosition {
  readonly level: number;
  readonly first: number;
  readonly count: number;
  readonly offset: number;
}

export interface Positions {
  readonly top: readonly LayerPosition[];
  readonly bottoms: readonly (readonly LayerPosition[])[];
  readonly size: number;
}

function layOut(start: number, layers: readonly Omit<LayerPosition, "offset">[]): [LayerPosition[], end: number] {
  let end = start + TREE_HEAD + 4 * layers.length;
  const places = layers.map((layer) => {
    const offset = end + LAYER_HEAD;
    end = offset + layer.count * NODE;
    return { ...layer, offset };
  });
  return [places, end];
}

/** The position of every node follows from the head. */
export function positionsOf({
  depth,
  firstSlot,
  slotCount,
  leftIndex,
  leftOffset,
  rightOffset,
}: StoredHead): Positions {
  const height = depth / 2;
  const [firstTree, endTree] = [firstSlot / 2 ** height, (firstSlot + slotCount) / 2 ** height];
  const isAligned = Number.isInteger(firstTree) && Number.isInteger(endTree) && endTree <= 2 ** height;
  if (!isAligned || leftIndex < firstTree || leftIndex + 2 > endTree) {
    throw new MalformedKey("has a range of slots that no key can have");
  }
  const steps = Array.from({ length: height + 1 }, (_, step) => step);
  const topLayers = steps.map((step) => {
    // Padding nodes complete the pairs at both ends.
    const [first, last] = [(firstTree >> step) & ~1, ((endTree - 1) >> step) | 1];
    return { level: height + step, first, count: last - first + 1 };
  });
  const bottomLayers = (index: number): Omit<LayerPosition, "offset">[] =>
    steps.map((level) => ({ level, first: index * 2 ** (height - level), count: 2 ** (height - level) }));
  const [top, topEnd] = layOut(HEAD, topLayers);
  const [left, leftEnd] = layOut(topEnd, bottomLayers(leftIndex));
  const [right, size] = layOut(leftEnd, bottomLayers(leftIndex + 1));
  if (leftOffset !== topEnd || rightOffset !== leftEnd)
    throw new MalformedKey("has trees that do not fit its range of slots");
  return { top, bottoms: [left, right], size };
}

export function decode(file: KeyBytes, head: StoredHead): SecretKey {
  const { top, bottoms } = positionsOf(head);
  const tree = (places: readonly LayerPosition[] = []): Tree => ({
    depth: head.depth,
    lowestLevel: places[0]?.level ?? 0,
    layers: places.map(({ first, count, offset }) => ({ first, nodes: file.read(offset, count * NODE) })),
  });
  return { ...head, top: tree(top), left: tree(bottoms[0]), right: tree(bottoms[1]) };
}
