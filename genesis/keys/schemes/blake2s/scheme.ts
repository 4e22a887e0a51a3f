import { parents, type TreeSecrets } from "../../kernels/kernel.ts";
import type { KeyPair, Scheme } from "../../key.ts";
import { encode, publicKeyOf, splitOf } from "./file.ts";
import { DEPTH, paired, rangeAt, type Secrets, type SlotRange, secretsOf, type Variant } from "./spec.ts";

const LEANVM_REVISION: Readonly<Record<Variant, string>> = {
  blake2s: "48a904208d682848dac0e18ef8b01ebfc40df9ad",
  "blake2s-spec": "unknown",
};

export function treeOf({ parameter, seed }: Secrets): TreeSecrets {
  return { kernel: "blake2s", bytes: Buffer.concat([parameter, seed]) };
}

/** The real nodes of `level + 1`, from those of `level`. */
export function rowAbove(secrets: Secrets, slots: SlotRange, level: number, row: Buffer): Buffer {
  return parents(treeOf(secrets), level + 1, rangeAt(slots, level + 1).first, paired(secrets, slots, level, row));
}

/** Completes a tree whose lowest levels are hashed, and encodes it. */
export function finishKey(secrets: Secrets, slots: SlotRange, lowerRows: readonly Buffer[]): KeyPair {
  const rows = [...lowerRows];
  while (rows.length <= DEPTH) rows.push(rowAbove(secrets, slots, rows.length - 1, rows.at(-1) as Buffer));
  const split = splitOf(slots);
  const key = { ...secrets, ...slots, split, rows: rows.slice(split) };
  return { publicKey: publicKeyOf(key), secretKey: encode(key) };
}

export function blake2sScheme(variant: Variant): Scheme {
  return {
    label: {
      author: "spin-node",
      fields: {
        key_scheme: "XmssTargetSumLifetime32Dim42Base8",
        hash_function: "BLAKE2s",
        encoding: "TargetSum",
        pubkey_bytes: "32",
        lifetime: String(2 ** DEPTH),
        leanvm_rev: LEANVM_REVISION[variant],
      },
    },
    jobHeight: 12,
    heightFor: (activeEpoch) => activeEpoch,
    plan(random, height) {
      const secrets = secretsOf(variant, random(32));
      const slots = { first: 0, last: 2 ** height - 1 };
      return {
        tree: treeOf(secrets),
        parameter: secrets.parameter,
        height,

        lowestStored: () => splitOf(slots),
        finish: (rows) => finishKey(secrets, slots, rows),
      };
    },
  };
}
