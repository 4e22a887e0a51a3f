import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MANIFEST_FILE } from "../../../../genesis/files/public-keys.ts";
import { checkKeys } from "../../../../genesis/keys/check/check.ts";
import { leaves, parents } from "../../../../genesis/keys/kernels/kernel.ts";
import { SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { readManifest } from "../../../../genesis/keys/store/manifest.ts";
import { tempDir } from "../../../support/folders.ts";
import {
  editFile,
  flipByte,
  randomFrom,
  recordingReporter,
  secretFile,
  smallKey,
  TEST_POSEIDON,
  writeSet,
} from "../support.ts";

async function setOf(make = (name) => smallKey(SCHEMES.blake2s, name, 4)) {
  const keysDir = writeSet(tempDir(), { count: 3, make, label: SCHEMES.blake2s.label, activeEpoch: 4 });
  const { validators } = await readManifest(join(keysDir, MANIFEST_FILE));
  const reporter = recordingReporter();
  return { keysDir, validators, reporter, check: (more = {}) => checkKeys({ keysDir, validators, reporter, ...more }) };
}

test("only the secret keys of the nodes being started must be here", async () => {
  const { keysDir, check, reporter } = await setOf();
  rmSync(secretFile(keysDir, 1));
  await check({ indices: [0, 2] });
  await check({ indices: [], keysDir: join(keysDir, "absent") });
  expect(reporter.warnings).toEqual([]);
  await expect(check()).rejects.toThrow(`validator 1: ${secretFile(keysDir, 1)} is missing`);
});

test("sound keys of another genesis or another scheme are refused", async () => {
  const { check, validators } = await setOf();
  await expect(check({ validators: validators.toReversed() })).rejects.toThrow(
    /validator 0: .* is not the key that config.yaml lists/,
  );
  await expect(check({ scheme: "poseidon" })).rejects.toMatchObject({ code: "keys-mismatch" });
});

test("keys that end sooner than the config says get a warning", async () => {
  const { check, reporter } = await setOf();
  for (const activeEpoch of [4, 5]) await check({ activeEpoch });
  expect(reporter.warnings).toEqual([expect.stringMatching(/run out at slot 16, .* activeEpoch 5 .*--forceKeyGen/)]);
});

test("a damaged node is found in a key outside the sample", async () => {
  const { keysDir, check } = await setOf();
  editFile(secretFile(keysDir, 1), flipByte(60));
  await expect(check()).rejects.toThrow(/validator 1: .* has nodes at level 2 that do not hash/);
});

/** A key in a known layout whose leaves come from another hash. */
const withOtherLeaves = (scheme, height) => (name) => {
  const plan = scheme.plan(randomFrom(name), height);
  const rows = [leaves(plan.tree, 1000, 2 ** height)];
  while (rows.length <= height) rows.push(parents(plan.tree, rows.length, 0, rows.at(-1)));
  return plan.finish(rows);
};

test.each([
  ["BLAKE2s", SCHEMES.blake2s],
  ["Poseidon", TEST_POSEIDON],
])(
  "a whole set laid out as %s, with other hashes, is used with a warning until a key is damaged",
  async (_, scheme) => {
    const { keysDir, check, reporter } = await setOf(withOtherLeaves(scheme, 5));
    await check({ scheme: "poseidon" });
    expect(reporter.warnings).toEqual([expect.stringContaining("unknown scheme")]);
    editFile(secretFile(keysDir, 1), (bytes) => bytes.subarray(0, -4));
    await expect(check()).rejects.toThrow(/validator 1: .* is cut short/);
  },
);
