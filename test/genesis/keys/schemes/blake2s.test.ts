import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { leaves, parents } from "../../../../genesis/keys/kernels/kernel.ts";
import { bytesOf } from "../../../../genesis/keys/key.ts";
import { decode, splitOf } from "../../../../genesis/keys/schemes/blake2s/file.ts";
import { finishKey, treeOf } from "../../../../genesis/keys/schemes/blake2s/scheme.ts";
import * as spec from "../../../../genesis/keys/schemes/blake2s/spec.ts";
import { inspectKey, SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { lacksVectors, VECTORS } from "../../../support/folders.ts";
import { hashKey, sha256 } from "../support.ts";

const SEED = Buffer.from([...Array(32).keys()]);
const VARIANT = { C: "blake2s", D: "blake2s-spec" };
const hex = (bytes) => bytes.toString("hex");
const blake2s = (...parts) => createHash("blake2s256").update(Buffer.concat(parts)).digest();

function keyOf(secrets, slots) {
  return finishKey(secrets, slots, [leaves(treeOf(secrets), slots.first, slots.last - slots.first + 1)]);
}

/** Any node, by the definition. */
function plainNode(secrets, slots, level, index) {
  const real = spec.rangeAt(slots, level);
  if (index < real.first || index > real.last) return spec.filler(secrets, level, index);
  if (level === 0) return spec.leaf(secrets, index);
  const children = [0, 1].map((side) => plainNode(secrets, slots, level - 1, 2 * index + side));
  return spec.node(secrets, level, index, Buffer.concat(children));
}

/** A signature under the published variant. */
function sign(secrets, slots, slot, message) {
  const tweak = Buffer.alloc(16);
  tweak[1] = 7;
  tweak.writeUInt32LE(slot, 12);
  for (let trial = 0; ; trial++) {
    tweak.writeUInt32LE(trial, 4);
    const randomness = blake2s(tweak, secrets.parameter, secrets.seed, message).subarray(0, 24);
    const digest = spec.hash(secrets.parameter, 4, 0, slot, Buffer.concat([message, randomness, Buffer.alloc(8)]));
    if (digest[7] > 127 || digest[15] > 127) continue;
    const digits = [0, 8].flatMap((at) =>
      [...digest.readBigUInt64LE(at).toString(8).padStart(21, "0")].reverse().map(Number),
    );
    if (digits.reduce((sum, digit) => sum + digit) !== 195) continue;
    const values = digits.map((digit, chain) => spec.chainValue(secrets, slot, chain, digit));
    const siblings = Array.from({ length: 32 }, (_, level) =>
      plainNode(secrets, slots, level, ((slot >>> level) ^ 1) >>> 0),
    );
    return Buffer.concat([...values, randomness, ...siblings]);
  }
}

describe("the kernel agrees with the plain version", () => {
  const seed = fc.uint8Array({ minLength: 32, maxLength: 32 }).map(Buffer.from);
  const secrets = fc.tuple(fc.constantFrom(...Object.values(VARIANT)), seed).map((each) => spec.secretsOf(...each));
  const first = fc.oneof(fc.integer({ min: 0, max: 2 ** 32 - 10 }), fc.constantFrom(0, 2 ** 31 - 3, 2 ** 32 - 10));

  test("on whole keys of any range, which pass the full check", () => {
    const agrees = fc.property(secrets, first, fc.nat(9), (key, first, more) => {
      const slots = { first, last: first + more };
      const { publicKey, secretKey } = keyOf(key, slots);
      expect(publicKey).toEqual(Buffer.concat([plainNode(key, slots, 32, 0), key.parameter]));
      const facts = { kind: key.variant, publicKey: hex(publicKey), firstSlot: first, endSlot: slots.last + 1 };
      expect(inspectKey(bytesOf(secretKey), "full")).toEqual(facts);
    });
    fc.assert(agrees, { seed: 3, numRuns: 40 });
  });

  test("on nodes", () => {
    const agrees = fc.property(
      secrets,
      fc.integer({ min: 1, max: 32 }),
      first,
      fc.array(seed, { maxLength: 9 }),
      (key, level, first, pairs) => {
        const expected = pairs.map((pair, i) => spec.node(key, level, first + i, pair));
        expect(parents(treeOf(key), level, first, Buffer.concat(pairs))).toEqual(Buffer.concat(expected));
      },
    );
    fc.assert(agrees, { seed: 4 });
  });
});

test.each([
  ["blake2s", "3b238b00755a726949d6eddacc65b66931bb6904b2556099f8148b70870ea625"],
  ["blake2s-spec", "9cb7b52c055983af6d6dde0011e360d4a94eb4042e5874d924ceb41d3f918d2b"],
])("a %s key split among workers is the key made in one piece", async (variant, digest) => {
  const pair = await hashKey({ ...SCHEMES[variant], jobHeight: 3 }, () => SEED, 10, 2);
  expect(pair).toEqual(keyOf(spec.secretsOf(variant, SEED), { first: 0, last: 1023 }));
  expect([pair.secretKey.length, sha256(pair.secretKey)]).toEqual([1441, digest]);
});

describe.skipIf(lacksVectors)("the public BLAKE2s vectors", () => {
  const dir = join(VECTORS, "hash-sig-blake2s");
  const file = (name) => readFileSync(join(dir, name));
  const published = spec.secretsOf("blake2s-spec", SEED);
  const unprefixed = (text) => Buffer.from(text.slice(2), "hex");

  test("cryptography-specs: keys and a signature", () => {
    const names = readdirSync(join(dir, "cryptography-specs"));
    expect(names).toHaveLength(6);
    for (const name of names) {
      const { input, output } = parse(file(`cryptography-specs/${name}`).toString());
      const secrets = spec.secretsOf("blake2s-spec", unprefixed(input.seed));
      const slots = { first: input.epoch_start, last: input.epoch_end };
      const made = input.message
        ? sign(secrets, slots, input.epoch, unprefixed(input.message))
        : keyOf(secrets, slots).publicKey;
      expect(`0x${hex(made)}`, name).toBe(output);
    }
  });

  test("leanVM's known answers", () => {
    const { message, cases } = JSON.parse(file("leanxmss-known-answers.json"));
    for (const slots of cases) {
      expect(hex(keyOf(published, slots).publicKey)).toBe(slots.public_key);
      expect(hex(blake2s(sign(published, slots, slots.first, Buffer.from(message, "hex"))))).toBe(
        slots.signature_blake2s_256,
      );
    }
  });

  test("the real crate's splits and row lengths, which all variants share", () => {
    for (const slots of JSON.parse(file("variant-a.json")).cases) {
      const blank = Buffer.alloc(16 * (slots.last - slots.first + 1));
      const { split, rows } = decode(finishKey(published, slots, [blank]).secretKey);
      expect([split, rows.map((row) => row.length / 16).join(" ")]).toEqual([slots.split, slots.row_lengths]);
    }
  });

  test.each(["C", "D"])("variant %s: each step, and every key", async (letter) => {
    const { steps, keys } = JSON.parse(file("computed.json"))[letter];
    const secrets = spec.secretsOf(VARIANT[letter], SEED);
    const [four, five] = [4, 5].map((slot) => spec.leaf(secrets, slot));
    expect({
      parameter: hex(secrets.parameter),
      slot5_chain1_values_0_to_7: Array.from({ length: 8 }, (_, step) => hex(spec.chainValue(secrets, 5, 1, step))),
      leaf_4: hex(four),
      leaf_5: hex(five),
      node_level1_index2: hex(spec.node(secrets, 1, 2, Buffer.concat([four, five]))),
      filler_level18_index1: hex(spec.filler(secrets, 18, 1)),
    }).toEqual(steps);
    const made = {};
    for (const slots of keys) {
      const isProduction = slots.first === 0 && slots.last === 2 ** 18 - 1;
      const pair = isProduction ? await hashKey(SCHEMES[secrets.variant], () => SEED, 18) : keyOf(secrets, slots);
      const found = [splitOf(slots), hex(pair.publicKey), pair.secretKey.length, sha256(pair.secretKey)];
      expect(found).toEqual([slots.split, slots.public_key, slots.secret_key_bytes, slots.secret_key_sha256]);
      made[`${slots.first}-${slots.last}`] = pair;
    }
    for (const range of ["0-15", "125-300", "0-1023", "0-262143"]) {
      const [secretKey, publicKey] = ["sk", "pk"].map((half) =>
        file(`keys/${letter.toLowerCase()}_${range}_${half}.ssz`),
      );
      expect(made[range]).toEqual({ secretKey, publicKey });
      expect(inspectKey(bytesOf(secretKey), "full")).toMatchObject({
        kind: secrets.variant,
        publicKey: hex(publicKey),
      });
    }
  });

  test("a 32-byte Poseidon key does not pass as BLAKE2s", () => {
    expect(inspectKey(bytesOf(file("poseidon32/validator_0_sk.ssz")), "full")).toEqual({ kind: "unknown" });
  });
});
