import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MANIFEST_FILE } from "../../../../genesis/files/public-keys.ts";
import { checkKeys } from "../../../../genesis/keys/check/check.ts";
import { leaves } from "../../../../genesis/keys/kernels/kernel.ts";
import { bytesOf } from "../../../../genesis/keys/key.ts";
import { ensureKeys } from "../../../../genesis/keys/make/ensure.ts";
import { hashKeys } from "../../../../genesis/keys/make/hash-keys.ts";
import { makingLine } from "../../../../genesis/keys/make/progress.ts";
import { planKey } from "../../../../genesis/keys/make/randomness.ts";

import { leaf, node, PRODUCTION } from "../../../../genesis/keys/schemes/poseidon/spec.ts";
import { inspectKey, SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { clearCache, keysInCache, listCache } from "../../../../genesis/keys/store/cache.ts";
import { readManifest } from "../../../../genesis/keys/store/manifest.ts";
import { tempDir } from "../../../support/folders.ts";
import {
  decodePoseidon,
  flipByte,
  fromLeaves,
  hollowPoseidonKey,
  numbersOf,
  publicFile,
  randomFrom,
  recordingReporter,
  secretFile,
  sha256,
  snapshot,
  TEST_POSEIDON,
  writeSet,
} from "../support.ts";

const SEED = Buffer.of(1);
const FULL = { keyLife: undefined, activeEpoch: 17 };
const MINUTE = { keyLife: "1m", activeEpoch: 4 };
const FOUR_MINUTES = { keyLife: "4m", activeEpoch: 6 };

function folder(defaults = {}) {
  const keysDir = tempDir();
  const reporter = recordingReporter();
  const base = { keysDir, validatorCount: 1, scheme: "poseidon", ...MINUTE, keyTool: expect.unreachable, reporter };
  const ensure = (more = {}) => ensureKeys({ ...base, ...defaults, ...more });
  const manifestFile = join(keysDir, MANIFEST_FILE);
  return { keysDir, reporter, ensure, manifestFile, manifest: () => readManifest(manifestFile) };
}

/** What a verifier does with a signature: it hashes the slot's chains to a leaf, and that leaf up the signer's path. */
function signatureVerifies(secretKey, publicKey, slot) {
  const key = decodePoseidon(secretKey);
  const secrets = { prfKey: key.prfKey, parameter: numbersOf(key.parameter) };
  let value = leaf(secrets, PRODUCTION.chains, slot);
  for (const [level, { first, nodes }] of [...key.left.layers.slice(0, -1), ...key.top.layers.slice(0, -1)].entries()) {
    const index = slot >> level;
    const sibling = numbersOf(nodes.subarray(32 * ((index ^ 1) - first)).subarray(0, 32));
    value = node(secrets, level + 1, index >> 1, index % 2 ? [...sibling, ...value] : [...value, ...sibling]);
  }
  return value.join() === numbersOf(publicKey.subarray(0, 32)).join();
}

test("a short key has a full key's layout and first leaves, and signs up to its last real slot", async () => {
  const { keysDir, ensure, manifest } = folder({ seed: SEED });
  expect(await ensure()).toMatchObject({ scheme: "poseidon", activeEpoch: 4, made: 2 });
  expect(await manifest()).toMatchObject({ activeEpoch: 4, isShort: true });
  const [secretKey, publicKey] = [secretFile, publicFile].map((file) => readFileSync(file(keysDir, 0)));
  const { slotCount, left } = decodePoseidon(secretKey);
  expect([secretKey.length, slotCount]).toEqual([8_390_596, 2 ** 17]);
  expect([0, 15, 16].map((slot) => signatureVerifies(secretKey, publicKey, slot))).toEqual([true, true, false]);

  const full = planKey({ scheme: "poseidon", activeEpoch: 17, seed: SEED }, { index: 0, role: "attester" });
  expect(left.layers[0].nodes.subarray(0, 16 * 32)).toEqual(leaves(full.tree, 0, 16));
  expect(sha256(secretKey)).toBe("75bbfa91c5725855fcf4b938f1abbf495a2cbb43745382aa006b19eccc4f2971");
  expect(inspectKey(bytesOf(secretKey), "full")).toEqual({
    kind: "poseidon",
    publicKey: publicKey.toString("hex"),
    firstSlot: 0,
    endSlot: 16,
    isShort: true,
  });
});

describe("the life is found from the file", () => {
  test.each([1, 2, 3, 4])("for 2^%i real slots, however the work was split", async (life) => {
    const plan = () => TEST_POSEIDON.plan(randomFrom("a"), life, true);
    const row = leaves(plan().tree, 0, 2 ** life);
    const pairs = [];
    await hashKeys({ plans: [plan()], jobHeight: 2, jobs: 1, onKey: (_, pair) => pairs.push(pair) });
    expect(pairs).toEqual([fromLeaves(plan(), row)]);
    for (const check of ["shallow", "quick", "full"]) {
      const info = inspectKey(bytesOf(pairs[0].secretKey), check);
      expect(info).toMatchObject({ kind: "poseidon-test", endSlot: 2 ** life, isShort: true });
    }
  });

  test("and damage to any node that a signature holds is found", () => {
    const plan = TEST_POSEIDON.plan(randomFrom("a"), 2, true);
    const { secretKey } = fromLeaves(plan, leaves(plan.tree, 0, 4));
    const { left, right } = decodePoseidon(secretKey);
    const siblings = [
      ...left.layers.slice(0, -1).map(({ nodes }) => nodes.subarray(32, 64)),
      right.layers.at(-1).nodes,
    ];
    for (const sibling of siblings) {
      const damaged = Buffer.from(secretKey);
      flipByte(sibling.byteOffset - secretKey.byteOffset)(damaged);

      expect(inspectKey(bytesOf(damaged), "full").problem).toMatch(/do not hash|does not belong/);
    }
  });

  test("with another program's filler, rounded down", () => {
    const plan = TEST_POSEIDON.plan(randomFrom("a"), 5);
    const { secretKey } = fromLeaves(plan, Buffer.concat([leaves(plan.tree, 0, 11), Buffer.alloc(21 * 32)]));
    expect(inspectKey(bytesOf(secretKey), "full")).toMatchObject({ endSlot: 8, isShort: true });
  });

  test("and a full key whose last leaf is damaged is not called short", () => {
    const plan = TEST_POSEIDON.plan(randomFrom("a"), 5);
    const row = leaves(plan.tree, 0, 32);
    const { secretKey } = fromLeaves(plan, row);
    flipByte(secretKey.indexOf(row.subarray(-32)))(secretKey);
    const { isShort, problem } = inspectKey(bytesOf(secretKey), "shallow");
    expect([isShort, problem]).toEqual([undefined, expect.stringContaining("level 0")]);
  });
});

test("short keys never pass for longer ones, with a manifest, without one, or with a wrong one", async () => {
  const { keysDir, ensure, manifest, manifestFile, reporter } = folder();
  const { validators } = await ensure();
  const before = snapshot(keysDir);
  const text = readFileSync(manifestFile, "utf8");
  const claimsFull = text.replace(/# SHORT.*\n/, "").replace("log_num_active_epochs: 4", "log_num_active_epochs: 18");
  for (const spoil of [() => {}, () => rmSync(manifestFile), () => writeFileSync(manifestFile, claimsFull)]) {
    spoil();
    // With activeEpoch 3 and no key life, full keys are asked for too.
    for (const request of [FULL, { ...FULL, activeEpoch: 3 }, FOUR_MINUTES]) {
      await expect(ensure(request)).rejects.toMatchObject({
        code: "keys-mismatch",
        fix: "Use them with --key-life 1m, or replace them with --forceKeyGen.",
      });
    }
    expect(await checkKeys({ keysDir, validators, activeEpoch: 18, reporter })).toEqual({ endSlot: 16, isShort: true });
    expect(await ensure()).toMatchObject({ activeEpoch: 4, made: 0 });
    expect(snapshot(keysDir)).toEqual(before);
  }
  expect(reporter.warnings).toEqual([]);
  expect(await ensure({ ...FOUR_MINUTES, force: true })).toMatchObject({ activeEpoch: 6, made: 2 });
  expect((await manifest()).activeEpoch).toBe(6);
});

test("a set of full and short keys has the life of its shortest, and longer keys get new secrets", async () => {
  const { keysDir, ensure, manifest, manifestFile } = folder();
  writeSet(keysDir, { count: 1, make: hollowPoseidonKey, label: SCHEMES.poseidon.label, activeEpoch: 17 });
  expect(await ensure()).toMatchObject({ activeEpoch: 17, made: 0 });
  rmSync(secretFile(keysDir, 0));
  expect(await ensure(FOUR_MINUTES)).toMatchObject({ activeEpoch: 6, made: 1 });
  const { prfKey } = decodePoseidon(readFileSync(secretFile(keysDir, 0)));
  rmSync(manifestFile);
  expect(await ensure()).toMatchObject({ activeEpoch: 6, made: 0 });
  expect(await manifest()).toMatchObject({ activeEpoch: 6, isShort: true });
  await expect(ensure(FULL)).rejects.toThrow(/validator_0_attester_key_sk.ssz signs for 64 slots/);
  await ensure({ keyLife: "8m", activeEpoch: 7, force: true });
  expect(decodePoseidon(readFileSync(secretFile(keysDir, 0))).prfKey).not.toEqual(prfKey);
});

test("the cache keeps short keys in a folder of their own, and a longer one serves a shorter request", async () => {
  const cacheDir = tempDir();
  const make = (request) => folder({ cacheDir, form: "single" }).ensure(request);
  expect((await make(MINUTE)).made).toBe(1);
  expect(readdirSync(cacheDir)).toEqual(["short-v1"]);
  expect((await make(FOUR_MINUTES)).made).toBe(1);
  expect(listCache(cacheDir)).toMatchObject([4, 6].map((activeEpoch) => ({ activeEpoch, isShort: true, keys: 1 })));

  const { keysDir, ensure, manifest } = folder({ cacheDir, form: "single" });
  expect(await ensure({ keyLife: "2m", activeEpoch: 5 })).toMatchObject({ made: 0, activeEpoch: 6 });
  expect((await manifest()).activeEpoch).toBe(6);
  const ids = [{ index: 0, role: "single" }];
  expect(keysInCache(cacheDir, keysDir, ids)).toEqual(ids);

  const entry = (life) => join(cacheDir, `short-v1/poseidon.${life}/0-single`);
  copyFileSync(entry(4), entry(6));
  expect(keysInCache(cacheDir, keysDir, ids)).toEqual([]);
  expect(await make(FOUR_MINUTES)).toMatchObject({ made: 1, activeEpoch: 6 });
  clearCache(cacheDir);
  expect(readdirSync(cacheDir)).toEqual([]);
});

test("BLAKE2s keys need no filler: a key life gives the keys of that activeEpoch", async () => {
  const [withLife, without] = [folder(), folder({ keyLife: undefined })];
  for (const { ensure } of [withLife, without]) await ensure({ scheme: "blake2s", seed: SEED });
  expect(snapshot(withLife.keysDir)).toEqual(snapshot(without.keysDir));
});

test("the progress line names --key-life when full keys will take over half a minute", () => {
  expect(makingLine({}, 1, 8, 5000)).toMatch(/about 35 s left .*--key-life/);
  expect(makingLine({}, 1, 8, 3000)).not.toContain("--key-life");
  expect(makingLine({ keyLife: "2d" }, 1, 8, 5000)).not.toContain("--key-life");
});
