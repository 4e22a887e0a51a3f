// The leaves of a short key after its last real slot. A stored format: keys from a seed depend on every byte.
import { createCipheriv, createHash } from "node:crypto";
import type { TreeSecrets } from "../../kernels/kernel.ts";
import { NODE } from "./file.ts";

const DOMAIN = "spin-node filler leaves v1/";
const AES_BLOCK = 16;

/** They are not hashes of one-time keys, so nobody can sign for their slots, even with the key's secret. */
export function fillerLeaves({ bytes }: TreeSecrets, first: number, count: number): Buffer {
  const prfKey = bytes.subarray(0, 32);
  const key = createHash("shake256", { outputLength: 32 }).update(DOMAIN).update(prfKey).digest();
  const counter = Buffer.alloc(AES_BLOCK);
  counter.writeUInt32BE((first * NODE) / AES_BLOCK, 12);
  const row = createCipheriv("aes-256-ctr", key, counter).update(Buffer.alloc(count * NODE));
  // Every number of 30 bits is a field element.
  for (let at = 3; at < row.length; at += 4) row[at] = (row[at] as number) & 0x3f;
  return row;
}
