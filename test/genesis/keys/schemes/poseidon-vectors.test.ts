import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { leaves, parents } from "../../../../genesis/keys/kernels/kernel.ts";
import { bytesOf } from "../../../../genesis/keys/key.ts";
import { words } from "../../../../genesis/keys/schemes/poseidon/file.ts";
import { publicKeyFromJson, secretKeyFromJson } from "../../../../genesis/keys/schemes/poseidon/json.ts";
import {
  MATRIX_ROW,
  PARTIAL_ROUNDS,
  permute,
  round,
  roundConstants,
} from "../../../../genesis/keys/schemes/poseidon/permutation.ts";
import { finishKey, treeOf } from "../../../../genesis/keys/schemes/poseidon/scheme.ts";
import * as spec from "../../../../genesis/keys/schemes/poseidon/spec.ts";
import { inspectKey, SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { parseManifest, readManifest, renderManifest } from "../../../../genesis/keys/store/manifest.ts";
import { lacksVectors, VECTORS } from "../../../support/folders.ts";
import { decodePoseidon, numbersOf, replaying, secretsInside } from "../support.ts";

const file = (name) => readFileSync(join(VECTORS, "hash-sig", name));
const json = (name) => JSON.parse(file(name));
const secretsOf = (vector) => ({ prfKey: Buffer.from(vector.prf_key, "hex"), parameter: vector.parameter });
const kernelTree = (vector, chains = 46) =>
  treeOf({ ...secretsOf(vector), parameter: words(vector.parameter) }, { depth: 32, chains });

function rowsAbove(tree, first, row, height) {
  const rows = [row];
  for (let level = 1; level <= height; level++) rows.push(parents(tree, level, first / 2 ** level, rows.at(-1)));
  return rows;
}

describe.skipIf(lacksVectors)("the public Poseidon vectors", () => {
  test.each([16, 24])("the permutation of width %i", (width) => {
    const vector = json("poseidon.json")[`width${width}`];
    expect([PARTIAL_ROUNDS[width], MATRIX_ROW[width]]).toEqual([vector.partial_rounds, vector.mds_first_row]);
    expect(roundConstants(width)).toEqual(vector.round_constants);
    for (const { input, output } of vector.cases) expect(permute(input)).toEqual(output);
    const states = [vector.cases[0].input, ...vector.state_after_each_round_of_case_0];
    expect(states.slice(0, -1).map(round)).toEqual(states.slice(1));
  });

  test("the primitives, plainly and in the kernel", () => {
    const vector = json("primitives.json");
    const [secrets, tree] = [secretsOf(vector), kernelTree(vector)];
    for (const { epoch, chain, output } of vector.prf)
      expect(spec.chainValue(secrets, epoch, chain, 0)).toEqual(output);
    for (const { epoch, chain, step, output } of vector.chain_tweak)
      expect(spec.chainTweak(epoch, chain, step)).toEqual(output);
    for (const { level, index, output } of vector.tree_tweak) expect(spec.treeTweak(level, index)).toEqual(output);
    for (const { chains, output } of vector.sponge_capacity) expect(spec.spongeCapacity(chains)).toEqual(output);
    for (const { epoch, chain, values } of vector.chain) {
      expect(values.map((_, steps) => spec.chainValue(secrets, epoch, chain, steps))).toEqual(values);
    }
    for (const { epoch, leaf, chain_ends: ends, chains = ends?.length ?? 46 } of vector.leaf) {
      if (ends) expect(ends.map((_, chain) => spec.chainValue(secrets, epoch, chain, 7))).toEqual(ends);
      expect(spec.leaf(secrets, chains, epoch)).toEqual(leaf);
      expect(numbersOf(leaves(kernelTree(vector, chains), epoch, 1))).toEqual(leaf);
    }
    for (const { level, index, left, right, output } of vector.node) {
      expect(spec.node(secrets, level, index, [...left, ...right])).toEqual(output);
      expect(numbersOf(parents(tree, level, index, words([...left, ...right])))).toEqual(output);
    }
  });

  test.each([0, 1, 2, 3])("samples and both edges of production bottom tree %i", (number) => {
    const vector = json("prod-key.json");
    const [tree, bottom] = [kernelTree(vector), vector.bottom[number]];
    for (const [slot, leaf] of Object.entries(bottom.leaves))
      expect(numbersOf(leaves(tree, Number(slot), 1))).toEqual(leaf);
    const edge = (first) => rowsAbove(tree, first, leaves(tree, first, 256), 8);
    expect(edge(number * 2 ** 16).map((row) => numbersOf(row.subarray(0, 32)))).toEqual(
      bottom.first_node_of_level.slice(0, 9),
    );
    expect(edge((number + 1) * 2 ** 16 - 256).map((row) => numbersOf(row.subarray(-32)))).toEqual(
      bottom.last_node_of_level.slice(0, 9),
    );
  });

  test.each(["two_trees", "four_trees"])("the head and top tree of the production key with %s", (name) => {
    const vector = json("prod-key.json");
    const expected = vector[name];
    const plan = SCHEMES.poseidon.plan(
      replaying({ ...secretsOf(vector), padding: expected.padding_nodes }),
      Math.log2(expected.num_active_epochs),
    );
    const blank = Array.from({ length: 16 }, (_, level) => Buffer.alloc(2 ** (22 - level)));
    const roots = words(vector.bottom.slice(0, expected.bottom_trees).flatMap((bottom) => bottom.root));
    const { secretKey, publicKey } = plan.finish([...blank, roots]);
    expect(secretKey.toString("hex", 0, expected.left_tree_offset)).toBe(expected.bytes_before_left_tree);
    expect([publicKey.toString("hex"), secretKey.length]).toEqual([expected.public_key, expected.secret_key_size]);
  });

  const fromLeanSpec = (name) => () => {
    const { secret_key, public_key } = json("test-leanspec-0.json")[name];
    return [secret_key, public_key].map((hex) => Buffer.from(hex, "hex"));
  };
  test.each([
    ["the Rust key", () => [file("test-rust_sk.ssz"), file("test-rust_pk.ssz")]],
    ["leanSpec's files", () => [file("test-leanspec_sk.ssz"), file("test-leanspec_pk.ssz")]],
    ["leanSpec's attestation key", fromLeanSpec("attestation_keypair")],
    ["leanSpec's proposal key", fromLeanSpec("proposal_keypair")],
  ])("%s is rebuilt byte for byte, and passes the full check", (_, read) => {
    const [secretKey, publicKey] = read();
    const key = decodePoseidon(secretKey);
    const tree = treeOf(key, spec.TEST);
    const padding = secretsInside(secretKey).padding.map(words);
    const rows = rowsAbove(tree, 0, leaves(tree, 0, key.slotCount), 4);
    expect(finishKey(spec.TEST, { prfKey: key.prfKey, parameter: key.parameter }, rows, () => padding.shift())).toEqual(
      { secretKey, publicKey },
    );
    const facts = { kind: "poseidon-test", publicKey: publicKey.toString("hex"), firstSlot: 0, endSlot: key.slotCount };
    expect(inspectKey(bytesOf(secretKey), "full")).toEqual(facts);
  });

  test("JSON keys give the same bytes as their SSZ", () => {
    expect(secretKeyFromJson(file("test-rust_sk.json"))).toEqual(file("test-rust_sk.ssz"));
    expect(publicKeyFromJson(file("test-rust_pk.json"))).toEqual(file("test-rust_pk.ssz"));
  });

  test("the manifests", async () => {
    const { keys } = await readManifest(join(VECTORS, "hash-sig/manifest-dual.yaml"));
    expect(renderManifest(SCHEMES.poseidon.label, 18, keys)).toBe(file("manifest-dual.yaml").toString());
    const single = await parseManifest(file("manifest-single.yaml").toString(), expect.unreachable);
    expect(single.keys.map((key) => key.index)).toEqual([0, 1, 2, 3, 5, 6]);
    expect(single.keys[0]).toMatchObject({
      publicKey: file("test-rust_pk.ssz").toString("hex"),
      secretFile: "validator_0_sk.json",
    });
  });
});
