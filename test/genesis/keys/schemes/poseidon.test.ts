import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { leaves, parents } from "../../../../genesis/keys/kernels/kernel.ts";
import { bytesOf } from "../../../../genesis/keys/key.ts";
import { encode, words } from "../../../../genesis/keys/schemes/poseidon/file.ts";
import { P } from "../../../../genesis/keys/schemes/poseidon/permutation.ts";
import { treeOf } from "../../../../genesis/keys/schemes/poseidon/scheme.ts";
import { leaf, node, PRODUCTION, TEST } from "../../../../genesis/keys/schemes/poseidon/spec.ts";
import { inspectKey, SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import {
  decodePoseidon,
  hashKey,
  hollowPoseidonKey,
  numbersOf,
  randomFrom,
  replaying,
  secretsInside,
  sha256,
  smallKey,
  TEST_POSEIDON,
} from "../support.ts";

const EDGES = [0, 1, P - 1, (P - 1) / 2, (P + 1) / 2, 0x7fff, 0x8000, 0x7eff8000];
const element = fc.oneof(fc.integer({ min: 0, max: P - 1 }), fc.constantFrom(...EDGES));
const elements = (length) => fc.array(element, { minLength: length, maxLength: length });
const secrets = fc.record({
  prfKey: fc.uint8Array({ minLength: 32, maxLength: 32 }).map(Buffer.from),
  parameter: elements(5),
});
const kernelTree = ({ prfKey, parameter }, shape) => treeOf({ prfKey, parameter: words(parameter) }, shape);
// Slot 126 is the first whose chain tweaks pass P.
const slot = fc.oneof(fc.integer({ min: 0, max: 2 ** 32 - 12 }), fc.constantFrom(120, 127, 2 ** 31 - 4, 2 ** 32 - 11));

describe("the kernel agrees with the plain version", () => {
  test.each([
    ["test", TEST, 25],
    ["production", PRODUCTION, 2],
  ])("on %s leaves, in every lane", (_, shape, numRuns) => {
    const agrees = fc.property(secrets, slot, fc.integer({ min: 1, max: 11 }), (key, first, count) => {
      const expected = Array.from({ length: count }, (_, i) => leaf(key, shape.chains, first + i));
      expect(numbersOf(leaves(kernelTree(key, shape), first, count))).toEqual(expected.flat());
    });
    fc.assert(agrees, { seed: 1, numRuns });
  });

  test("on nodes", () => {
    const pairs = fc.array(elements(16), { minLength: 1, maxLength: 11 });
    const agrees = fc.property(secrets, fc.integer({ min: 1, max: 32 }), slot, pairs, (key, level, first, children) => {
      const expected = children.flatMap((pair, i) => node(key, level, first + i, pair));
      expect(numbersOf(parents(kernelTree(key, TEST), level, first, words(children.flat())))).toEqual(expected);
    });
    fc.assert(agrees, { seed: 2, numRuns: 100 });
  });

  test("on a row longer than its memory", () => {
    const key = { prfKey: Buffer.alloc(32, 7), parameter: [1, 2, 3, 4, 5] };
    const row = leaves(kernelTree(key, TEST), 0, 4100);
    expect(numbersOf(row.subarray(-32))).toEqual(leaf(key, TEST.chains, 4099));
    const above = parents(kernelTree(key, TEST), 1, 0, row);
    expect(numbersOf(above.subarray(-32))).toEqual(node(key, 1, 2049, numbersOf(row.subarray(-64))));
  });
});

describe("a key", () => {
  test("is the same from any number of workers, and can be rebuilt from the secrets inside it", async () => {
    const expected = smallKey(TEST_POSEIDON, "a", 7);
    expect(await hashKey(TEST_POSEIDON, randomFrom("a"), 7, 1)).toEqual(expected);
    expect(await hashKey(TEST_POSEIDON, replaying(secretsInside(expected.secretKey)), 7, 3)).toEqual(expected);
    expect(sha256(expected.secretKey)).toBe("5461268686553e3f20bdd56147f38e3a2ae2bf549087c33bd7293a2d6b4688a9");
  });

  test("has leanSig's size, and at least two bottom trees", () => {
    expect([1, 17, 18].map(SCHEMES.poseidon.heightFor)).toEqual([17, 17, 18]);
    const { secretKey, publicKey } = hollowPoseidonKey("a");
    expect([secretKey.length, publicKey.length]).toEqual([8_390_596, 52]);
    const facts = { kind: "poseidon", publicKey: publicKey.toString("hex"), firstSlot: 0, endSlot: 2 ** 17 };
    expect(inspectKey(bytesOf(secretKey), "full")).toEqual(facts);
  });

  test("draws a field element again rather than reducing it", () => {
    const draws = [P, 2 ** 31 - 1, 1, 2, 3, 4, P - 1].map((value) => words([2 * value]));
    const plan = TEST_POSEIDON.plan((length) => draws.shift() ?? Buffer.alloc(length), 5);
    expect(numbersOf(plan.parameter)).toEqual([1, 2, 3, 4, P - 1]);
  });

  test("that a signer has advanced is still sound", () => {
    const plan = TEST_POSEIDON.plan(randomFrom("a"), 6);
    const key = decodePoseidon(smallKey(TEST_POSEIDON, "a", 6).secretKey);
    const layers = [{ first: 32, nodes: leaves(plan.tree, 32, 16) }];
    for (let level = 1; level <= 4; level++) {
      layers.push({ first: 32 >> level, nodes: parents(plan.tree, level, 32 >> level, layers.at(-1).nodes) });
    }
    const advanced = encode({ ...key, leftIndex: 1, left: key.right, right: { ...key.right, layers } });
    expect(inspectKey(bytesOf(advanced), "full")).toEqual(inspectKey(bytesOf(encode(key)), "full"));
  });
});
