// Older releases of hash-sig-cli wrote keys as JSON, with every field element in Montgomery form.
import { MalformedKey } from "../../key.ts";
import { encode, type Tree, words } from "./file.ts";
import { multiply, P } from "./permutation.ts";

const FROM_MONTGOMERY = 1057030144;

function refuse(): never {
  throw new MalformedKey("is not a key in hash-sig-cli's JSON form");
}

function parse(text: Buffer): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return refuse();
  }
}

const field = (value: unknown, name: string): unknown => (value as Record<string, unknown> | null)?.[name] ?? refuse();
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : refuse());

function whole(value: unknown, limit: number = Number.MAX_SAFE_INTEGER): number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < limit ? value : refuse();
}

function numbers(value: unknown, length: number, limit: number): number[] {
  return list(value).length === length ? list(value).map((item) => whole(item, limit)) : refuse();
}

function elements(value: unknown, length: number): Buffer {
  return words(numbers(value, length, P).map((element) => multiply(element, FROM_MONTGOMERY)));
}

function tree(value: unknown): Tree {
  return {
    depth: whole(field(value, "depth")),
    lowestLevel: whole(field(value, "lowest_layer")),
    layers: list(field(value, "layers")).map((layer) => ({
      first: whole(field(layer, "start_index")),
      nodes: Buffer.concat(list(field(layer, "nodes")).map((node) => elements(node, 8))),
    })),
  };
}

export function publicKeyFromJson(text: Buffer): Buffer {
  const key = parse(text);
  return Buffer.concat([elements(field(key, "root"), 8), elements(field(key, "parameter"), 5)]);
}

export function secretKeyFromJson(text: Buffer): Buffer {
  const key = parse(text);
  return encode({
    prfKey: Buffer.from(numbers(field(key, "prf_key"), 32, 256)),
    parameter: elements(field(key, "parameter"), 5),
    firstSlot: whole(field(key, "activation_epoch")),
    slotCount: whole(field(key, "num_active_epochs")),
    leftIndex: whole(field(key, "left_bottom_tree_index")),
    top: tree(field(key, "top_tree")),
    left: tree(field(key, "left_bottom_tree")),
    right: tree(field(key, "right_bottom_tree")),
  });
}
