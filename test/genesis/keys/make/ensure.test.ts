import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MANIFEST_FILE } from "../../../../genesis/files/public-keys.ts";
import { ensureKeys } from "../../../../genesis/keys/make/ensure.ts";
import { progressLine } from "../../../../genesis/keys/make/progress.ts";
import { SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { readManifest } from "../../../../genesis/keys/store/manifest.ts";
import { tempDir } from "../../../support/folders.ts";
import {
  editFile,
  FOREIGN_LABEL,
  flipByte,
  foreignKey,
  hollowPoseidonKey,
  publicFile,
  recordingReporter,
  secretFile,
  snapshot,
  writeSet,
} from "../support.ts";

function folder(defaults = {}) {
  const keysDir = join(tempDir(), "hash-sig-keys");
  const reporter = recordingReporter();
  const ensure = (more = {}) =>
    ensureKeys({
      keysDir,
      validatorCount: 2,
      activeEpoch: 4,
      scheme: "blake2s",
      jobs: 1,
      reporter,
      ...defaults,
      ...more,
    });
  return { keysDir, reporter, ensure, manifest: () => readManifest(join(keysDir, MANIFEST_FILE)) };
}

const refusal = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

/** Options that interrupt a run once it has reported this much progress. */
function interruptedAt(text) {
  const controller = new AbortController();
  const track = ([task]) => task.run((detail) => detail.includes(text) && controller.abort(new Error("interrupted")));
  return { signal: controller.signal, reporter: { ...recordingReporter(), track } };
}

describe("only the missing work", () => {
  test("a new set has distinct, private keys and a manifest, and the next run only reads it", async () => {
    const { keysDir, ensure, manifest } = folder();
    const made = await ensure();
    expect(made).toMatchObject({
      made: 4,
      scheme: "blake2s",
      activeEpoch: 4,
      validators: (await manifest()).validators,
    });
    expect(new Set(made.validators.flatMap(Object.values)).size).toBe(4);
    expect(readdirSync(keysDir)).toHaveLength(9);
    expect(statSync(secretFile(keysDir, 1)).mode & 0o777).toBe(0o600);
    const changedAt = statSync(keysDir).mtimeMs;
    expect(await ensure({ keyTool: expect.unreachable })).toEqual({ ...made, made: 0 });
    expect(statSync(keysDir).mtimeMs).toBe(changedAt);
  });

  test("growing makes one validator's keys, and shrinking loses none", async () => {
    const { ensure, manifest, keysDir } = folder();
    const four = await ensure({ validatorCount: 4 });
    const five = await ensure({ validatorCount: 5 });
    expect([five.made, five.validators.slice(0, 4)]).toEqual([2, four.validators]);
    rmSync(publicFile(keysDir, 0));
    expect(await ensure()).toMatchObject({ made: 0, validators: four.validators.slice(0, 2) });
    expect((await manifest()).validators).toEqual(five.validators);
  });

  test("a lost secret key is made again, alone and with a warning", async () => {
    const { ensure, keysDir, reporter, manifest } = folder();
    const before = await ensure();
    rmSync(secretFile(keysDir, 0));
    const { made, validators } = await ensure();
    expect([made, validators[0].proposer, validators[1]]).toEqual([
      1,
      before.validators[0].proposer,
      before.validators[1],
    ]);
    expect(validators[0].attester).not.toBe(before.validators[0].attester);
    expect((await manifest()).validators).toEqual(validators);
    expect(reporter.warnings).toEqual([expect.stringContaining("validator_0_attester_key_sk.ssz")]);
  });

  test("a lost manifest and public file are written again from the secret keys", async () => {
    const { ensure, keysDir } = folder();
    await ensure();
    const before = snapshot(keysDir);
    for (const file of [publicFile(keysDir, 1), join(keysDir, MANIFEST_FILE)]) rmSync(file);
    expect((await ensure()).made).toBe(0);
    expect(snapshot(keysDir)).toEqual(before);
  });

  test("an interrupted run keeps its finished keys, and what a killed one left is cleared", async () => {
    const { ensure, keysDir } = folder({ validatorCount: 6 });
    await expect(ensure(interruptedAt(" 3 of"))).rejects.toThrow("interrupted");
    const kept = snapshot(keysDir);
    const count = Object.keys(kept).length / 2;
    expect(count).toBeGreaterThanOrEqual(3);
    expect(count).toBeLessThan(12);
    writeFileSync(join(keysDir, ".partial-1-validator_5_attester_key_sk.ssz"), "half");
    expect((await ensure()).made).toBe(12 - count);
    expect(snapshot(keysDir)).toMatchObject(kept);
    expect(readdirSync(keysDir)).toHaveLength(25);
  });

  test.each([
    [6, [expect.stringContaining("at least 2^17 slots, so activeEpoch 6 saves no time")]],
    [17, []],
  ])("Poseidon keys for activeEpoch %i: the floor is told before the wait", async (activeEpoch, told) => {
    const infos = [];
    const track = () => Promise.reject(new Error("not hashed"));
    const reporter = { ...recordingReporter(), info: (text) => infos.push(text), track };
    await expect(folder().ensure({ scheme: "poseidon", activeEpoch, reporter })).rejects.toThrow("not hashed");
    expect(infos).toEqual(told);
  });

  test("two runs at once end with one set", async () => {
    const { ensure } = folder();
    const [first, second] = await Promise.all([ensure(), ensure()]);
    expect([first.made + second.made, first.validators]).toEqual([4, second.validators]);
  });

  test("a set of single keys grows by single keys", async () => {
    const { ensure, keysDir } = folder();
    await ensure({ form: "single" });
    expect(await ensure({ validatorCount: 3 })).toMatchObject({
      made: 1,
      validators: Array(3).fill({ single: expect.any(String) }),
    });
    expect(existsSync(join(keysDir, "validator_2_sk.ssz"))).toBe(true);
    await expect(ensure({ form: "dual" })).rejects.toMatchObject(refusal("keys-mismatch", /single keys/));
  });

  test("the progress line estimates from the first part of a key", () => {
    expect(progressLine(0.01, 20, 200)).toBe("░░░░░░░░░░░░░░░░░░░░ 0%, 0 of 20 keys, about 7 min left");
    expect(progressLine(15, 20, 30_000)).toBe("███████████████░░░░░ 75%, 15 of 20 keys, about 10 s left");
  });
});

describe("keys that are there", () => {
  test.each([
    [{ scheme: "poseidon" }, /variant C.*uses poseidon.*--forceKeyGen/],
    [{ scheme: "blake2s-spec", validatorCount: 3 }, /variant C.*variant D.*--forceKeyGen/],
    [{ activeEpoch: 5 }, /needs 32 slots.* has 16.*--forceKeyGen/],
    [{ seed: Buffer.of(1) }, /not made from this seed.*--forceKeyGen/],
  ])("are neither used nor overwritten for %j", async (request, pattern) => {
    const { ensure, keysDir } = folder();
    await ensure();
    const before = snapshot(keysDir);
    await expect(ensure(request)).rejects.toMatchObject(refusal("keys-mismatch", pattern));
    expect(snapshot(keysDir)).toEqual(before);
  });

  test("may live longer than was asked", async () => {
    const { ensure } = folder();
    await ensure({ activeEpoch: 6 });
    expect(await ensure()).toMatchObject({ made: 0, activeEpoch: 6 });
  });

  test("from hash-sig-cli are used as they are, by their real life, until one is damaged", async () => {
    const { ensure, keysDir, reporter } = folder({ scheme: "poseidon", validatorCount: 1, activeEpoch: 17 });
    writeSet(keysDir, { count: 1, make: hollowPoseidonKey, label: SCHEMES.poseidon.label, activeEpoch: 10 });
    const before = snapshot(keysDir);
    expect(await ensure()).toMatchObject({ made: 0, scheme: "poseidon", activeEpoch: 17 });
    expect([snapshot(keysDir), reporter.warnings]).toEqual([before, []]);
    await expect(ensure({ activeEpoch: 18 })).rejects.toMatchObject({ code: "keys-mismatch" });
    editFile(secretFile(keysDir, 0), flipByte(3));
    await expect(ensure()).rejects.toMatchObject(
      refusal("keys-damaged", /validator 0: .*attester_key_sk.ssz is damaged/),
    );
  });

  test("under the names of --distributed get the usual names too", async () => {
    const { ensure, keysDir } = folder();
    const { validators } = await ensure();
    const rename = (text) => text.replaceAll(/validator_(\d)/g, "validator-abcde$1-123456");
    editFile(join(keysDir, MANIFEST_FILE), (text) => rename(`${text}`).replaceAll(/index: \d\s+/g, ""));
    for (const name of readdirSync(keysDir)) renameSync(join(keysDir, name), join(keysDir, rename(name)));
    expect(await ensure()).toMatchObject({ made: 0, validators });
    expect(readFileSync(publicFile(keysDir, 1), "hex")).toBe(validators[1].attester);
  });

  test.each([
    ["cut short", (dir) => editFile(secretFile(dir, 1), (bytes) => bytes.subarray(0, -1)), "is cut short"],
    ["emptied", (dir) => writeFileSync(secretFile(dir, 1), ""), "is empty"],
    ["changed in its seed", (dir) => editFile(secretFile(dir, 1), flipByte(30)), "is damaged, or of another scheme"],
    ["swapped", (dir) => copyFileSync(secretFile(dir, 0), secretFile(dir, 1)), "does not match its public key"],
    [
      "unlike the manifest",
      (dir) =>
        editFile(join(dir, MANIFEST_FILE), (text) => `${text}`.replace(readFileSync(publicFile(dir, 1), "hex"), "00")),
      "does not match the public key in",
    ],
    ["a folder", (dir) => [rmSync, mkdirSync].map((step) => step(secretFile(dir, 1))), "is not a file"],
    [
      "another validator's",
      (dir) => {
        rmSync(join(dir, MANIFEST_FILE));
        for (const file of [secretFile, publicFile]) copyFileSync(file(dir, 0), file(dir, 1));
      },
      "is the same key as validator_0_attester",
    ],
  ])("are refused when one is %s", async (_, damage, cause) => {
    const { ensure, keysDir } = folder({ validatorCount: 3 });
    await ensure();
    damage(keysDir);
    await expect(ensure()).rejects.toMatchObject(
      refusal("keys-damaged", new RegExp(`check:\n  validator 1: ${secretFile(keysDir, 1)} ${cause}.*\nRestore`)),
    );
  });

  test("of an unknown scheme are used with a warning, but not added to", async () => {
    const { ensure, keysDir, reporter } = folder({ validatorCount: 3 });
    writeSet(keysDir, { count: 3, make: foreignKey, label: FOREIGN_LABEL, activeEpoch: 4 });
    expect(await ensure()).toMatchObject({ made: 0, scheme: "unknown" });
    expect(reporter.warnings).toEqual([
      expect.stringContaining("unknown scheme (Tomorrow, SHA3, 40-byte public keys)"),
    ]);
    await expect(ensure({ activeEpoch: 5 })).rejects.toMatchObject(refusal("keys-mismatch", /short-lived/));
    await expect(ensure({ validatorCount: 4 })).rejects.toMatchObject(refusal("keys-mismatch", /cannot add/));
    editFile(secretFile(keysDir, 1), (bytes) => bytes.subarray(0, -1));
    await expect(ensure()).rejects.toMatchObject(refusal("keys-damaged", /validator 1: .* has 907 bytes/));
  });
});

describe("--forceKeyGen", () => {
  test("replaces every key and nothing else, whatever state the set is in", async () => {
    const { ensure, keysDir } = folder();
    const old = await ensure({ validatorCount: 3 });
    for (const name of [MANIFEST_FILE, "notes.txt", "validator_0_sk.json"]) writeFileSync(join(keysDir, name), "[");
    await expect(ensure()).rejects.toMatchObject(refusal("keys-damaged", /manifest.yaml:1: .*delete it/));
    const fresh = await ensure({ force: true, scheme: "blake2s-spec" });
    expect(fresh).toMatchObject({ made: 4, scheme: "blake2s-spec" });
    expect(fresh.validators[0]).not.toEqual(old.validators[0]);
    expect(readdirSync(keysDir).filter((name) => !/^validator_[01]_.*ssz$/.test(name))).toEqual([
      "notes.txt",
      MANIFEST_FILE,
    ]);
  });

  test("keeps the old set when interrupted, and goes on from its finished keys", async () => {
    const { ensure, keysDir } = folder({ validatorCount: 6 });
    const old = await ensure();
    await expect(ensure({ force: true, ...interruptedAt(" 3 of") })).rejects.toThrow("interrupted");
    expect((await ensure()).validators).toEqual(old.validators);
    const fresh = await ensure({ force: true });
    expect(fresh.made).toBeLessThanOrEqual(9);
    expect(new Set([...old.validators, ...fresh.validators].flatMap(Object.values)).size).toBe(24);
    expect(readdirSync(keysDir)).toHaveLength(25);
  });

  test.each([".complete", ".moving-in"])("is finished by the next run after a kill at %s", async (stage) => {
    const [old, next] = [folder(), folder()];
    const [, { validators }] = [await old.ensure(), await next.ensure()];
    const expected = snapshot(next.keysDir);
    const moved = stage === ".complete" ? [] : ["validator_0_attester_key_sk.ssz"];
    for (const name of readdirSync(old.keysDir).slice(stage === ".complete" ? 5 : 0)) rmSync(join(old.keysDir, name));
    for (const name of moved) renameSync(join(next.keysDir, name), join(old.keysDir, name));
    renameSync(next.keysDir, join(old.keysDir, stage));
    expect(await old.ensure()).toMatchObject({ made: 0, validators });
    expect(snapshot(old.keysDir)).toEqual(expected);
  });
});

test("a seed gives the same files whatever the jobs and the order of growth, and says what it is for", async () => {
  const [once, grown] = [folder({ seed: Buffer.of(1) }), folder({ seed: Buffer.of(1) })];
  const { validators } = await once.ensure({ keyTool: expect.unreachable });
  for (const validatorCount of [1, 2]) await grown.ensure({ validatorCount, jobs: 3 });
  expect(snapshot(grown.keysDir)).toEqual(snapshot(once.keysDir));
  expect(validators[1].attester).toBe("addd9acd020914de568d335864b72832df5c4fbdec59b02466a21390c6d3cf97");
  expect(once.reporter.warnings).toEqual([expect.stringContaining("for tests only")]);
  expect((await folder().ensure({ seed: Buffer.of(2) })).validators[1]).not.toEqual(validators[1]);
});
