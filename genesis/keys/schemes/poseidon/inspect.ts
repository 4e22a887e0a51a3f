import { leaves, parents, type TreeSecrets } from "../../kernels/kernel.ts";
import { type CheckLevel, type KeyBytes, type KeyInfo, type KeyKind, MalformedKey, problemOf } from "../../key.ts";
import {
  decode,
  decodeHead,
  encode,
  type LayerPosition,
  NODE,
  type Positions,
  positionsOf,
  type StoredHead,
} from "./file.ts";
import { filler } from "./filler.ts";
import { P } from "./permutation.ts";
import { treeOf } from "./scheme.ts";
import { PRODUCTION, TEST } from "./spec.ts";

const SAMPLES_PER_TREE = 5;

interface OpenKey extends Positions {
  readonly file: KeyBytes;
  readonly head: StoredHead;
  readonly tree: TreeSecrets;
}

/** Undefined for a file that is not laid out as leanSig's keys are. */
export function inspectPoseidon(file: KeyBytes, check: CheckLevel): KeyInfo | undefined {
  const head = decodeHead(file);
  if (!head) return undefined;
  const shape = head.depth === TEST.depth ? TEST : PRODUCTION;
  const kind: KeyKind = shape === TEST ? "poseidon-test" : "poseidon";
  let info: KeyInfo = { kind: "unknown" };
  try {
    const key = { ...positionsOf(head), file, head, tree: treeOf(head, shape) };
    const [belowRoot, top] = key.top.slice(-2) as [LayerPosition, LayerPosition];
    if (file.size < head.leftOffset) throw wrongSize(key);
    const publicKey = Buffer.concat([nodesAt(key, top, 0, 1), head.parameter]).toString("hex");
    const isKnown = head.depth === shape.depth && hashesTo(key, belowRoot, top);
    info = {
      kind: isKnown ? kind : "unknown",
      publicKey,
      firstSlot: head.firstSlot,
      endSlot: head.firstSlot + head.slotCount,
    };
    if (file.size !== key.size) throw wrongSize(key);
    if (check === "full") checkEncoding(key);
    if (!isKnown) return info;
    const realSlots = realSlotsOfShortKey(key);
    if (realSlots) info = { ...info, endSlot: realSlots, isShort: true };
    if (check === "shallow") return info;
    checkTrees(key, check, realSlots);
    // If the PRF key gives other leaves, the key is of another scheme or damaged. The rest of the set shows which.
    return areLeavesRight(key, check, realSlots) ? info : { ...info, kind: "unknown" };
  } catch (error) {
    return { ...info, problem: problemOf(error) };
  }
}

function wrongSize({ file, size }: OpenKey): MalformedKey {
  return new MalformedKey(
    file.size < size ? `is cut short: ${file.size} of ${size} bytes` : "has extra bytes after the key",
  );
}

function wrongLevel(level: number): MalformedKey {
  return new MalformedKey(`has nodes at level ${level} that do not hash to those above them`);
}

function nodesAt({ file }: OpenKey, layer: LayerPosition, index: number, count: number): Buffer {
  return file.read(layer.offset + (index - layer.first) * NODE, count * NODE);
}

function hashesTo(key: OpenKey, layer: LayerPosition, above: LayerPosition): boolean {
  const computed = parents(key.tree, above.level, layer.first / 2, nodesAt(key, layer, layer.first, layer.count));
  return computed.equals(nodesAt(key, above, layer.first / 2, layer.count / 2));
}

/** Clients refuse a file with a wrong offset, or with a value outside the field. */
function checkEncoding({ file, head }: OpenKey): void {
  const key = decode(file, head);
  if (!encode(key).equals(file.read(0, file.size))) throw new MalformedKey("has a damaged offset or index in a tree");
  const rows = [key.top, key.left, key.right].flatMap(({ layers }) => layers.map(({ nodes }) => nodes));
  for (const row of [key.parameter, ...rows]) {
    for (let at = 0; at < row.length; at += 4) {
      if (row.readUInt32LE(at) >= P) throw new MalformedKey("holds a number that is outside the field");
    }
  }
}

function checkTrees(key: OpenKey, check: CheckLevel, realSlots = Number.POSITIVE_INFINITY): void {
  // Only the pairs above a real slot are hashed, and no signature holds another node.
  const used = (layer: LayerPosition): LayerPosition => {
    const end = 2 * Math.ceil(realSlots / 2 ** (layer.level + 1));
    return { ...layer, count: Math.max(0, Math.min(layer.count, end - layer.first)) };
  };
  for (const layers of check === "full" ? [key.top, ...key.bottoms] : [key.top]) {
    const wrong = layers.slice(0, -1).find((layer, i) => !hashesTo(key, used(layer), layers[i + 1] as LayerPosition));
    if (wrong) throw wrongLevel(wrong.level);
  }
  for (const root of key.bottoms.flatMap((layers) => layers.slice(-1))) {
    if (!nodesAt(key, root, root.first, 1).equals(nodesAt(key, key.top[0] as LayerPosition, root.first, 1))) {
      throw new MalformedKey(`has a bottom tree, number ${root.first}, that does not belong to its top tree`);
    }
  }
}

function leafLayerOf({ bottoms }: OpenKey, slot: number, level = 0): LayerPosition {
  const [left, right] = bottoms as [LayerPosition[], LayerPosition[]];
  return (slot < (right[0] as LayerPosition).first ? left : right)[level] as LayerPosition;
}

function areLeavesReal(key: OpenKey, slot: number, count: number): boolean {
  return leaves(key.tree, slot, count).equals(nodesAt(key, leafLayerOf(key, slot), slot, count));
}

/**
 * How many leaves from slot 0 on follow from the secret, rounded down to a power of two. Nothing else in the file
 * shows that a key is short. Undefined for a full key, and for one with no real leaf.
 */
function realSlotsOfShortKey(key: OpenKey): number | undefined {
  let [real, notReal] = [0, key.head.depth / 2 + 1];
  const last = 2 ** notReal - 1;
  const isOurFiller = (slot: number): boolean =>
    nodesAt(key, leafLayerOf(key, slot), slot, 1).equals(filler(key.head.prfKey, 0, slot, 1));
  // The first test is only a shortcut: it is far cheaper than a leaf.
  const isReal = (slot: number): boolean => !isOurFiller(slot) && areLeavesReal(key, slot, 1);
  if (key.head.leftIndex > 0 || isReal(last)) return undefined;
  while (notReal - real > 1) {
    const middle = Math.floor((real + notReal) / 2);
    if (isReal(2 ** middle - 1)) real = middle;
    else notReal = middle;
  }
  if (real === 0) return undefined;
  // A leaf that is not real is our filler, another program's that was hashed into the tree, or damage.
  const pair = nodesAt(key, leafLayerOf(key, last), last - 1, 2);
  const isHashed = parents(key.tree, 1, last >> 1, pair).equals(nodesAt(key, leafLayerOf(key, last, 1), last >> 1, 1));
  if (!isHashed && !isOurFiller(last)) throw wrongLevel(0);
  return 2 ** real;
}

function areLeavesRight(key: OpenKey, check: CheckLevel, realSlots = Number.POSITIVE_INFINITY): boolean {
  const layers = key.bottoms.map((tree) => tree[0] as LayerPosition).filter(({ first }) => first < realSlots);
  const width = Math.min(4, realSlots);
  const slots = layers.flatMap(({ first, count }) =>
    Array.from(
      { length: SAMPLES_PER_TREE },
      (_, i) => first + Math.floor((i * (Math.min(count, realSlots) - width)) / (SAMPLES_PER_TREE - 1)),
    ),
  );
  return (check === "quick" ? slots.slice(0, 1) : slots).every((slot) => areLeavesReal(key, slot, width));
}
