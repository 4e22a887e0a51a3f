import { copyFileSync, existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ensureKeys } from "../../../../genesis/keys/make/ensure.ts";
import { clearCache, listCache } from "../../../../genesis/keys/store/cache.ts";
import { tempDir } from "../../../support/folders.ts";
import { editFile, flipByte, recordingReporter, secretFile, snapshot } from "../support.ts";

function cache(cacheDir = join(tempDir(), "cache")) {
  const reporter = recordingReporter();
  const ensure = (more = {}) =>
    ensureKeys({
      keysDir: tempDir(),
      validatorCount: 2,
      activeEpoch: 4,
      scheme: "blake2s",
      jobs: 1,
      cacheDir,
      reporter,
      ...more,
    });
  return { cacheDir, reporter, ensure, entry: (name) => join(cacheDir, "v1/blake2s.4", name) };
}

test("a second folder gets the same files with no work, and no tool is asked", async () => {
  const { ensure, entry, reporter } = cache();
  const [first, second] = [tempDir(), tempDir()];
  await ensure({ keysDir: first });
  expect((await ensure({ keysDir: second, keyTool: expect.unreachable })).made).toBe(0);
  expect(snapshot(second)).toEqual(snapshot(first));
  expect(reporter.infos).toEqual([expect.stringContaining("Took 4 keys from the cache")]);
  expect([entry("0-attester"), secretFile(second, 0)].map((file) => statSync(file).mode & 0o777)).toEqual([
    0o600, 0o600,
  ]);
  expect((await ensure({ validatorCount: 3 })).made).toBe(2);
});

test.each([
  { scheme: "blake2s-spec" },
  { activeEpoch: 3 },
  { force: true },
  { cacheMaker: "a/tool:1" },
  { seed: Buffer.of(1) },
])("%j takes nothing from it", async (request) => {
  const { ensure } = cache();
  await ensure();
  expect((await ensure(request)).made).toBe(4);
});

test("seeded keys never enter it, even when their folder grows later", async () => {
  const { ensure, cacheDir, entry } = cache();
  const keysDir = tempDir();
  await ensure({ keysDir, seed: Buffer.of(1) });
  expect(existsSync(cacheDir)).toBe(false);
  await ensure({ keysDir, validatorCount: 3 });
  expect(readdirSync(entry(""))).toEqual(["2-attester", "2-proposer"]);
});

test("a damaged or misplaced entry is made again and replaced", async () => {
  const { ensure, entry, cacheDir } = cache();
  await ensure();
  await ensure({ activeEpoch: 3 });
  editFile(entry("0-attester"), flipByte(70));
  copyFileSync(join(cacheDir, "v1/blake2s.3/1-attester"), entry("1-attester"));
  expect([(await ensure()).made, (await ensure()).made]).toEqual([2, 0]);
});

test("it never gives a key that the folder has already, for any validator", async () => {
  const { ensure, entry } = cache();
  const keysDir = tempDir();
  await ensure({ keysDir, validatorCount: 3 });
  rmSync(secretFile(keysDir, 0));
  copyFileSync(entry("2-proposer"), entry("0-attester"));
  expect((await ensure({ keysDir })).made).toBe(1);
  copyFileSync(entry("0-proposer"), entry("1-attester"));
  const { made, validators } = await ensure();
  expect([made, new Set(validators.flatMap(Object.values)).size]).toEqual([1, 4]);
});

test("runs that fill it at once leave it whole", async () => {
  const { ensure } = cache();
  await Promise.all([1, 2, 3].map(() => ensure({ validatorCount: 8 })));
  expect((await ensure({ validatorCount: 8 })).made).toBe(0);
});

test("a cache that cannot be written costs one warning", async () => {
  const { ensure, reporter } = cache(join(tempDir({ file: "" }), "file/cache"));
  expect((await ensure()).made).toBe(4);
  expect(reporter.warnings).toEqual([expect.stringContaining("not cached")]);
});

test("it is listed and cleared, apart from a newer format's files", async () => {
  const { ensure, cacheDir } = cache(tempDir({ "v2/later": "x", "v1/.DS_Store": "", "v1/stray.1": "" }));
  await ensure({ cacheMaker: "a/tool:1.2" });
  expect(listCache(cacheDir)).toEqual([
    { scheme: "blake2s", activeEpoch: 4, maker: "a/tool:1.2", keys: 4, bytes: 4 * (643 + 32) },
  ]);
  clearCache(cacheDir);
  expect(readdirSync(cacheDir)).toEqual(["v2"]);
});
