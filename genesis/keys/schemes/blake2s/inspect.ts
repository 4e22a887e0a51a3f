import { leaves } from "../../kernels/kernel.ts";
import { type CheckLevel, type KeyBytes, type KeyInfo, problemOf } from "../../key.ts";
import { decode, decodeHead, type Head, publicKeyOf, type SecretKey } from "./file.ts";
import { rowAbove, treeOf } from "./scheme.ts";
import { DEPTH, NODE, rangeAt, type Secrets, secretsOf, VARIANTS, type Variant } from "./spec.ts";

// A key of 2^32 slots has just over 2 MiB.
const MAX_BYTES = 2 ** 22;

/** Undefined for a file that is not laid out as a BLAKE2s key. */
export function inspectBlake2s(file: KeyBytes, check: CheckLevel): KeyInfo | undefined {
  const bytes = file.read(0, MAX_BYTES);
  let secrets: Secrets | undefined;
  let key: SecretKey;
  try {
    secrets = recognise(decodeHead(bytes));
    key = decode(bytes);
  } catch (error) {
    const problem = problemOf(error);
    return secrets && { kind: secrets.variant, problem };
  }
  const info = { publicKey: publicKeyOf(key).toString("hex"), firstSlot: key.first, endSlot: key.last + 1 };
  if (!secrets) return { ...info, kind: "unknown" };
  const level = firstWrongLevel(secrets, key, check);
  const problem = level === undefined ? undefined : `has nodes at level ${level} that do not hash to those above them`;
  if (problem) return { ...info, kind: secrets.variant, problem };
  // The stored rows agree with each other, so they are undamaged: other leaves mean another scheme.
  const hasOtherLeaves = sampledSubtrees(key, check).some((index) => !isSubtreeRight(secrets, key, index));
  return { ...info, kind: hasOtherLeaves ? "unknown" : secrets.variant };
}

/** The parameter is a hash of the seed, and each variant derives it in its own way. */
function recognise({ seed, parameter }: Head): Secrets | undefined {
  const variant = (Object.keys(VARIANTS) as Variant[]).find((each) =>
    secretsOf(each, seed).parameter.equals(parameter),
  );
  return variant && { variant, seed, parameter };
}

function firstWrongLevel(secrets: Secrets, key: SecretKey, check: CheckLevel): number | undefined {
  for (let level = key.split; level < DEPTH; level++) {
    const [row, above] = key.rows.slice(level - key.split) as [Buffer, Buffer];
    // From here up, each level costs a filler and covers only 16 bytes.
    if (check === "shallow" && row.length === NODE) break;
    if (!rowAbove(secrets, key, level, row).equals(above)) return level;
  }
  return undefined;
}

function sampledSubtrees(key: SecretKey, check: CheckLevel): number[] {
  const { first, last } = rangeAt(key, key.split);
  return { shallow: [], quick: [first], full: [...new Set([first, last])] }[check];
}

function isSubtreeRight(secrets: Secrets, key: SecretKey, index: number): boolean {
  const width = 2 ** key.split;
  const slots = { first: Math.max(key.first, index * width), last: Math.min(key.last, (index + 1) * width - 1) };
  let row = leaves(treeOf(secrets), slots.first, slots.last - slots.first + 1);
  for (let level = 0; level < key.split; level++) row = rowAbove(secrets, slots, level, row);
  const offset = (index - rangeAt(key, key.split).first) * NODE;
  return row.equals((key.rows[0] as Buffer).subarray(offset, offset + NODE));
}
