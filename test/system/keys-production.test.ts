import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leaf } from "../../genesis/keys/schemes/poseidon/spec.ts";
import { SCHEMES } from "../../genesis/keys/schemes/schemes.ts";
import {
  decodePoseidon,
  hashKey,
  networkConfig,
  numbersOf,
  replaying,
  secretsInside,
  sha256,
} from "../genesis/keys/support.ts";
import { spinNode } from "../support/cli.ts";
import { lacksVectors, tempDir, VECTORS } from "../support/folders.ts";

test.skipIf(lacksVectors)("the published production Poseidon key is rebuilt to its hash", async () => {
  const vector = JSON.parse(readFileSync(join(VECTORS, "hash-sig/prod-key.json"), "utf8"));
  const { padding_nodes: padding, public_key, secret_key_sha256 } = vector.two_trees;
  const random = replaying({ parameter: vector.parameter, prfKey: Buffer.from(vector.prf_key, "hex"), padding });
  const { secretKey, publicKey } = await hashKey(SCHEMES.poseidon, random, 17);
  expect([publicKey.toString("hex"), sha256(secretKey)]).toEqual([public_key, secret_key_sha256]);
  const { left, right } = decodePoseidon(secretKey);
  const levelHashes = [left, right].map((tree) => tree.layers.map((layer) => sha256(layer.nodes)));
  expect(levelHashes).toEqual(vector.bottom.slice(0, 2).map((bottom) => bottom.level_sha256));
});

test("the command makes a production Poseidon key from a seed, always the same", async () => {
  const dir = tempDir({ "genesis/validator-config.yaml": networkConfig([1], { keyScheme: "poseidon" }) });
  expect((await spinNode(["keys", "generate", dir, "--single", "--seed", "01"])).exitCode).toBe(0);
  expect(JSON.parse((await spinNode(["keys", "verify", dir, "--json"])).stdout)).toMatchObject({
    ok: true,
    scheme: "poseidon",
  });
  const secretKey = readFileSync(join(dir, "genesis/hash-sig-keys/validator_0_sk.ssz"));
  const lastLeaf = decodePoseidon(secretKey).right.layers[0].nodes.subarray(-32);
  expect(numbersOf(lastLeaf)).toEqual(leaf(secretsInside(secretKey), 46, 2 ** 17 - 1));
  expect(sha256(secretKey)).toBe("23c8714d47a905fa73a1a3454409b5ccc83a10c2800718f15bdf878760d2bcdc");
});
