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
    if (!isKnown || check === "shallow") return info;
    checkTrees(key, check);
    // If the PRF key gives other leaves, the key is of another scheme or damaged. The rest of the set shows which.
    return areLeavesRight(key, check) ? info : { ...info, kind: "unknown" };
  } catch (error) {
    return { ...info, problem: problemOf(error) };
  }
}

function wrongSize({ file, size }: OpenKey): MalformedKey {
  return new MalformedKey(
    file.size < size ? `is cut short: ${file.size} of ${size} bytes` : "has extra bytes after the key",
  );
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

function checkTrees(key: OpenKey, check: CheckLevel): void {
  for (const layers of check === "full" ? [key.top, ...key.bottoms] : [key.top]) {
    const wrong = layers.slice(0, -1).find((layer, i) => !hashesTo(key, layer, layers[i + 1] as LayerPosition));
    if (wrong) throw new MalformedKey(`has nodes at level ${wrong.level} that do not hash to those above them`);
  }
  for (const root of key.bottoms.flatMap((layers) => layers.slice(-1))) {
    if (!nodesAt(key, root, root.first, 1).equals(nodesAt(key, key.top[0] as LayerPosition, root.first, 1))) {
      throw new MalformedKey(`has a bottom tree, number ${root.first}, that does not belong to its top tree`);
    }
  }
}

function areLeavesRight(key: OpenKey, check: CheckLevel): boolean {
  const [left, right] = key.bottoms.map((layers) => layers[0]) as [LayerPosition, LayerPosition];
  const isRight = (layer: LayerPosition, slot: number): boolean =>
    leaves(key.tree, slot, 4).equals(nodesAt(key, layer, slot, 4));
  if (check === "quick") return isRight(left, left.first);
  const offsets = Array.from({ length: SAMPLES_PER_TREE }, (_, i) =>
    Math.floor((i * (left.count - 4)) / (SAMPLES_PER_TREE - 1)),
  );
  return [left, right].every((layer) => offsets.every((offset) => isRight(layer, layer.first + offset)));
}
