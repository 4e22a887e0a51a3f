// What a short key holds in place of the nodes that have no real slot below them. leanSig pads its top tree in the same
// way. A stored format: keys from a seed depend on every byte.
import { createCipheriv, createHash } from "node:crypto";
import { NODE } from "./file.ts";

const DOMAIN = "spin-node filler v1/";
const AES_BLOCK = 16;

/** Filler is not a hash of one-time keys, so nobody can sign for the slots below it, even with the key's secret. */
export function filler(prfKey: Buffer, level: number, first: number, count: number): Buffer {
  const key = createHash("shake256", { outputLength: 32 }).update(DOMAIN).update(prfKey).digest();
  const counter = Buffer.alloc(AES_BLOCK);
  counter.writeUInt32BE(level, 0);
  counter.writeUInt32BE((first * NODE) / AES_BLOCK, 12);
  const nodes = createCipheriv("aes-256-ctr", key, counter).update(Buffer.alloc(count * NODE));
  // Every number of 30 bits is a field element.
  for (let at = 3; at < nodes.length; at += 4) nodes[at] = (nodes[at] as number) & 0x3f;
  return nodes;
}
