import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MANIFEST_FILE } from "../../../../genesis/files/public-keys.ts";
import { ensureKeys } from "../../../../genesis/keys/make/ensure.ts";
import { SCHEMES } from "../../../../genesis/keys/schemes/schemes.ts";
import { tempDir } from "../../../support/folders.ts";
import { until } from "../../../support/until.ts";
import { FOREIGN_LABEL, foreignKey, recordingReporter, secretFile, smallKey, writeSet } from "../support.ts";

const KEYGEN_LABEL = { author: "a keygen", fields: { ...SCHEMES.blake2s.label.fields, leanvm_rev: "1234" } };
const FOREIGN = { make: foreignKey, label: FOREIGN_LABEL, dialect: "hash-sig-cli" };
let runs = 0;

/** A tool that takes the real ones' arguments. `after` may spoil what it wrote. */
function toolOf({
  make = (name) => smallKey(SCHEMES.blake2s, name, 4),
  label = KEYGEN_LABEL,
  dialect = "keygen",
  form,
  after,
} = {}) {
  const calls = [];
  const run = async ({ workDir, args }) => {
    const words = args(workDir);
    const value = (flag) => words[words.indexOf(flag) + 1];
    const [dir, count, number] = [value("--output-dir"), Number(value("--num-validators")), ++runs];
    calls.push(args("/genesis").join(" "));
    writeSet(dir, {
      count,
      make: (name) => make(`${number} ${name}`),
      label,
      form,
      activeEpoch: Number(value("--log-num-active-epochs")),
    });
    after?.(dir, calls.length);
  };
  return { calls, keyTool: async () => ({ tool: { name: "the-tool", run }, dialect }) };
}

function folder() {
  const [keysDir, reporter] = [tempDir(), recordingReporter()];
  const ensure = ({ keyTool }, more = {}) =>
    ensureKeys({ keysDir, validatorCount: 4, activeEpoch: 4, scheme: "blake2s", jobs: 1, reporter, keyTool, ...more });
  return { keysDir, reporter, ensure };
}

test.each([
  ["keygen", {}, "keygen --num-validators 1 --log-num-active-epochs 4 --output-dir /genesis/keys", "leanvm_rev: 1234"],
  [
    "hash-sig-cli",
    FOREIGN,
    "generate --num-validators 1 --log-num-active-epochs 4 --output-dir /genesis/keys --export-format ssz",
    "key_scheme: Tomorrow",
  ],
])(
  "growing from 4 to 5 through %s makes one validator, and keeps the tool's header",
  async (_, options, call, header) => {
    const { ensure, keysDir } = folder();
    const four = await ensure(toolOf(options));
    const tool = toolOf(options);
    const five = await ensure(tool, { validatorCount: 5 });
    expect([tool.calls, five.made, five.validators.slice(0, 4)]).toEqual([[call], 2, four.validators]);
    expect(readFileSync(join(keysDir, MANIFEST_FILE), "utf8")).toContain(header);
    expect(readdirSync(keysDir)).toHaveLength(21);
  },
);

test("a tool and the built-in generator add to each other's sets, one key if need be", async () => {
  const { ensure, keysDir } = folder();
  await ensure(toolOf(), { validatorCount: 3 });
  expect((await ensure({})).made).toBe(2);
  rmSync(secretFile(keysDir, 3));
  expect((await ensure(toolOf())).made).toBe(1);
});

test("a tool that fails keeps the validators that it had finished, and none of its partial files", async () => {
  const { ensure, keysDir } = folder();
  const after = (_, call) => {
    if (call === 2) throw new Error("killed");
  };
  await expect(ensure(toolOf({ ...FOREIGN, after }))).rejects.toThrow("killed");
  expect(readdirSync(keysDir)).toHaveLength(5);
  expect((await ensure(toolOf(FOREIGN))).made).toBe(6);
});

test("an older image's single keys make a set of single keys", async () => {
  const { ensure, reporter } = folder();
  expect(await ensure(toolOf({ ...FOREIGN, form: "single" }))).toMatchObject({
    made: 4,
    validators: Array(4).fill({ single: expect.any(String) }),
  });
  expect(reporter.warnings).toEqual([expect.stringContaining("unknown scheme")]);
});

test("a tool's keys enter the cache only when they are of the scheme asked for", async () => {
  const [known, foreign] = [{ cacheDir: tempDir() }, { cacheDir: tempDir() }];
  await folder().ensure(toolOf(), known);
  await folder().ensure(toolOf(FOREIGN), foreign);
  expect([(await folder().ensure({}, known)).made, readdirSync(foreign.cacheDir)]).toEqual([0, []]);
});

test.each([
  [
    "the other variant",
    { make: (name) => smallKey(SCHEMES["blake2s-spec"], name, 4) },
    /variant D.*set `keyScheme: blake2s-spec`/,
  ],
  ["short-lived keys", { make: (name) => smallKey(SCHEMES.blake2s, name, 3) }, /only 8 slots/],
  ["no manifest", { after: (dir) => rmSync(join(dir, MANIFEST_FILE)) }, /wrote no manifest/],
  ["too few files", { after: (dir) => rmSync(secretFile(dir, 0)) }, /validator_0_attester_key_sk.ssz is missing/],
  ["an empty file", { after: (dir) => writeFileSync(secretFile(dir, 0), "") }, /is empty/],
])("a tool that makes %s is refused, and nothing is kept", async (_, options, pattern) => {
  const { ensure, keysDir } = folder();
  await expect(ensure(toolOf(options))).rejects.toThrow(pattern);
  expect(readdirSync(keysDir)).toEqual([]);
});

test("a tool may not mix schemes into a set, nor repeat a key", async () => {
  const { ensure } = folder();
  await ensure(toolOf(FOREIGN), { validatorCount: 1 });
  const later = { ...FOREIGN, label: { author: "x", fields: { key_scheme: "Later" } } };
  for (const options of [{}, later])
    await expect(ensure(toolOf(options))).rejects.toThrow(/unlike those in.*--forceKeyGen/);
  await expect(ensure(toolOf({ ...FOREIGN, make: (name) => foreignKey(name.replace(/^\d+/, "")) }))).rejects.toThrow(
    "same key twice",
  );
});

test("a tool that prints nothing still gets an estimate, before its first validator", async () => {
  const { tool, dialect } = await toolOf().keyTool();
  const details = [];
  const run = (job) => until("there is an estimate", () => details[0]).then(() => tool.run(job));
  const reporter = { ...recordingReporter(), track: ([task]) => task.run((detail) => details.push(detail)) };
  await folder().ensure({ keyTool: async () => ({ tool: { ...tool, run }, dialect }) }, { reporter });
  expect(details[0]).toMatch(/of 8 keys, about \d+ s left/);
});
