import { leaves, parents, type TreeSecrets } from "../../kernels/kernel.ts";
import { type Depth, faultOf, type KeyBytes, type KeyFacts, type KeyKind, MalformedKey } from "../../key.ts";
import { decode, decodeHead, encode, type LayerPlace, NODE, type Places, placesOf, type StoredHead } from "./file.ts";
import { P } from "./permutation.ts";
import { treeOf } from "./scheme.ts";
import { PRODUCTION, TEST } from "./spec.ts";

const SAMPLES_PER_TREE = 5;

interface OpenKey extends Places {
  readonly file: KeyBytes;
  readonly head: StoredHead;
  readonly tree: TreeSecrets;
}

/** Undefined for a file that is not laid out as leanSig's keys are. */
export function inspectPoseidon(file: KeyBytes, depth: Depth): KeyFacts | undefined {
  const head = decodeHead(file);
  if (!head) return undefined;
  const shape = head.depth === TEST.depth ? TEST : PRODUCTION;
  const kind: KeyKind = shape === TEST ? "poseidon-test" : "poseidon";
  let facts: KeyFacts = { kind: "unknown" };
  try {
    const key = { ...placesOf(head), file, head, tree: treeOf(head, shape) };
    const [belowRoot, top] = key.top.slice(-2) as [LayerPlace, LayerPlace];
    if (file.size < head.leftOffset) throw wrongSize(key);
    const publicKey = Buffer.concat([nodesAt(key, top, 0, 1), head.parameter]).toString("hex");
    const isKnown = head.depth === shape.depth && hashesTo(key, belowRoot, top);
    facts = {
      kind: isKnown ? kind : "unknown",
      publicKey,
      firstSlot: head.firstSlot,
      endSlot: head.firstSlot + head.slotCount,
    };
    if (file.size !== key.size) throw wrongSize(key);
    if (depth === "full") checkEncoding(key);
    if (!isKnown || depth === "shallow") return facts;
    checkTrees(key, depth);
    // Stored leaves that the PRF key does not give: another scheme, unless the rest of the set shows it to be damage.
    return areLeavesRight(key, depth) ? facts : { ...facts, kind: "unknown" };
  } catch (error) {
    return { ...facts, fault: faultOf(error) };
  }
}

function wrongSize({ file, size }: OpenKey): MalformedKey {
  return new MalformedKey(
    file.size < size ? `is cut short: ${file.size} of ${size} bytes` : "has extra bytes after the key",
  );
}

function nodesAt({ file }: OpenKey, layer: LayerPlace, index: number, count: number): Buffer {
  return file.read(layer.offset + (index - layer.first) * NODE, count * NODE);
}

function hashesTo(key: OpenKey, layer: LayerPlace, above: LayerPlace): boolean {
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

function checkTrees(key: OpenKey, depth: Depth): void {
  for (const layers of depth === "full" ? [key.top, ...key.bottoms] : [key.top]) {
    const wrong = layers.slice(0, -1).find((layer, i) => !hashesTo(key, layer, layers[i + 1] as LayerPlace));
    if (wrong) throw new MalformedKey(`has nodes at level ${wrong.level} that do not hash to those above them`);
  }
  for (const root of key.bottoms.flatMap((layers) => layers.slice(-1))) {
    if (!nodesAt(key, root, root.first, 1).equals(nodesAt(key, key.top[0] as LayerPlace, root.first, 1))) {
      throw new MalformedKey(`has a bottom tree, number ${root.first}, that does not belong to its top tree`);
    }
  }
}

function areLeavesRight(key: OpenKey, depth: Depth): boolean {
  const [left, right] = key.bottoms.map((layers) => layers[0]) as [LayerPlace, LayerPlace];
  const isRight = (layer: LayerPlace, slot: number): boolean =>
    leaves(key.tree, slot, 4).equals(nodesAt(key, layer, slot, 4));
  if (depth === "quick") return isRight(left, left.first);
  const offsets = Array.from({ length: SAMPLES_PER_TREE }, (_, i) =>
    Math.floor((i * (left.count - 4)) / (SAMPLES_PER_TREE - 1)),
  );
  return [left, right].every((layer) => offsets.every((offset) => isRight(layer, layer.first + offset)));
}
