import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MANIFEST_FILE } from "../../../genesis/files/public-keys.ts";
import { asJson, montgomery } from "../../genesis/keys/fuzz.ts";
import {
  editFile,
  FOREIGN_LABEL,
  flipByte,
  foreignKey,
  hollowPoseidonKey,
  networkConfig,
  publicFile,
  secretFile,
  smallKey,
  TEST_POSEIDON,
  writeSet,
} from "../../genesis/keys/support.ts";
import { generateGenesis, spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

function network(config = networkConfig([1, 2]), cacheHome = tempDir()) {
  const dir = tempDir({ "genesis/validator-config.yaml": config });
  const env = { NETWORK_DIR: dir, XDG_CACHE_HOME: cacheHome };
  const keys = (...args) => spinNode(["keys", ...args], { env });
  const json = async (...args) => JSON.parse((await keys(...args, "--json")).stdout);
  const genesisDir = join(dir, "genesis");
  const genesis = () => generateGenesis([genesisDir, "--genesis-time", "1800000000"], { env, reject: true });
  return { genesisDir, keysDir: join(genesisDir, "hash-sig-keys"), keys, json, genesis };
}

describe("keys generate", () => {
  test("makes what is missing, and says when the genesis no longer fits", async () => {
    const { json, keys, keysDir, genesis } = network();
    expect(await json("generate")).toEqual({ keysDir, scheme: "blake2s", activeEpoch: 4, validatorCount: 3, made: 6 });
    await genesis();
    expect(await keys("generate")).toMatchObject({
      exitCode: 0,
      stderr: "",
      stdout: expect.stringContaining("none had to be made"),
    });
    expect((await keys("generate", "--force-key-gen")).stderr).toMatch(/is for other keys.*--generateGenesis/);
  });

  test.each([
    ["--seed", "abc"],
    ["--jobs", "0"],
    ["--network-dir", "/no/such/folder"],
  ])("%s %s is a usage error", async (...args) => {
    expect((await network().keys("generate", ...args)).exitCode).toBe(2);
  });

  test("--generator docker never falls back", async () => {
    const { exitCode, stderr } = await network(networkConfig([1], { keyScheme: "poseidon" })).keys(
      "generate",
      "--generator",
      "docker",
    );
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("--generator builtin")]);
  });

  test.each(["SIGINT", "SIGKILL"])("after %s the next run keeps every finished key", async (signal) => {
    const { keys, json, keysDir } = network(networkConfig([12], { activeEpoch: 11 }));
    const running = keys("generate", "--jobs", "1", "--no-key-cache");
    await until("a key is finished", () => existsSync(secretFile(keysDir, 0)));
    running.kill(signal);
    await running;
    const finished = readdirSync(keysDir).filter((name) => /^validator.*_sk/.test(name)).length;
    expect((await json("generate")).made).toBe(24 - finished);
    expect([(await json("verify")).ok, readdirSync(keysDir).length]).toEqual([true, 49]);
  });
});

describe("the key cache", () => {
  test("serves a second checkout, and is shown and cleared", async () => {
    const cacheHome = tempDir();
    const [first, second, third] = [1, 2, 3].map(() => network(undefined, cacheHome));
    await first.keys("generate");
    expect([(await second.json("generate")).made, (await third.json("generate", "--no-key-cache")).made]).toEqual([
      0, 6,
    ]);
    expect((await first.keys("cache")).stdout).toMatch(/blake2s +4 +6 /);
    expect(await first.json("cache", "clear")).toMatchObject({
      dir: join(cacheHome, "spin-node/keys"),
      keys: 6,
      cleared: true,
    });
    expect((await first.keys("cache")).stdout).toContain("is empty");
  });

  test.each([
    ["is deployed with Ansible", networkConfig([1]).replace("{", '{"deployment_mode": "ansible",')],
    ["has a public address", networkConfig([1], {}, "203.0.113.7")],
  ])("is off for a network that %s, unless asked for", async (_, config) => {
    const { json } = network(config);
    expect([(await json("generate")).made, (await json("cache")).keys]).toEqual([2, 0]);
    await json("generate", "--forceKeyGen", "--key-cache");
    expect((await json("cache")).keys).toBe(2);
  });
});

describe("keys verify", () => {
  test("names the scheme and variant, from any of the three folders", async () => {
    const { genesis, keys, genesisDir, keysDir } = network(networkConfig([1, 2], { keyScheme: "blake2s-spec" }));
    await genesis();
    for (const args of [[], [genesisDir], [keysDir]]) {
      const { exitCode, stdout } = await keys("verify", ...args);
      expect([exitCode, stdout]).toEqual([
        0,
        expect.stringMatching(
          /blake2s-spec .*variant D[\s\S]*3 validators agree.*config.yaml and annotated_validators.yaml/,
        ),
      ]);
    }
  });

  test("names the validator and the file of each fault", async () => {
    const { genesis, keys, json, genesisDir, keysDir } = network(networkConfig([1, 6]));
    await genesis();
    const [config, annotated] = ["config.yaml", "annotated_validators.yaml"].map((name) => join(genesisDir, name));
    const hexOf = (index) => readFileSync(publicFile(keysDir, index), "hex");
    const replaceIn = (file, from, to) => editFile(file, (text) => `${text}`.replace(from, to));
    editFile(secretFile(keysDir, 1), flipByte(60));
    replaceIn(annotated, hexOf(2), hexOf(0));
    replaceIn(annotated, "validator_3_attester", "validator_3_proposer");
    for (const file of [config, annotated]) replaceIn(file, hexOf(4), "ab".repeat(32));
    rmSync(secretFile(keysDir, 5));
    rmSync(publicFile(keysDir, 6));
    const fault = (validator, file, message) => ({ validator, file, message: expect.stringContaining(message) });
    expect((await json("verify")).faults).toEqual([
      fault(1, secretFile(keysDir, 1), "do not hash"),
      fault(2, annotated, "gives sim_1 a public key that config.yaml does not have"),
      fault(3, annotated, "the file validator_3_proposer_key_sk.ssz for the key that is in validator_3_attester"),
      fault(4, secretFile(keysDir, 4), "is not the key that config.yaml lists"),
      fault(5, secretFile(keysDir, 5), "is missing"),
      fault(6, publicFile(keysDir, 6), "is missing"),
    ]);
    expect(await keys("verify")).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(`validator 5: ${secretFile(keysDir, 5)} is missing`),
    });
    expect(await json("verify", "--node", "sim_0")).toMatchObject({ ok: true, validatorCount: 1 });
  });

  test("finds one changed bit in the middle of a Poseidon key", async () => {
    const dir = writeSet(tempDir(), { count: 1, make: hollowPoseidonKey, label: FOREIGN_LABEL, activeEpoch: 17 });
    const { json } = network();
    expect(await json("verify", dir)).toMatchObject({ ok: true, scheme: "poseidon", keyCount: 2 });
    editFile(secretFile(dir, 0), flipByte(5_000_000));
    expect(await json("verify", dir)).toMatchObject({
      ok: false,
      faults: [{ validator: 0, file: secretFile(dir, 0) }],
    });
  });

  test("reads an older folder of single keys as JSON, with or without their SSZ", async () => {
    const make = (name) => smallKey(TEST_POSEIDON, name, 5);
    const dir = writeSet(tempDir(), { count: 2, make, label: FOREIGN_LABEL, activeEpoch: 5, form: "single" });
    const path = (name) => join(dir, `validator_${name}`);
    for (const index of [0, 1]) {
      const { secretKey, publicKey } = make(`${index} single`);
      writeFileSync(path(`${index}_sk.json`), asJson(secretKey));
      writeFileSync(
        path(`${index}_pk.json`),
        JSON.stringify({ root: montgomery(publicKey.subarray(0, 32)), parameter: montgomery(publicKey.subarray(32)) }),
      );
    }
    for (const half of ["sk", "pk"]) rmSync(path(`0_${half}.ssz`));
    editFile(join(dir, MANIFEST_FILE), (text) => `${text}`.replaceAll(".ssz", ".json"));
    const { json } = network();
    expect(await json("verify", dir)).toMatchObject({ ok: true, scheme: "poseidon-test", keyCount: 2 });
    copyFileSync(path("0_sk.json"), path("1_sk.json"));
    expect((await json("verify", dir)).faults).toMatchObject([{ validator: 1, file: path("1_sk.json") }]);
  });

  test("says that an unknown scheme was only compared, and fails where there are no keys", async () => {
    const { keys } = network();
    const dir = writeSet(tempDir(), { count: 1, make: foreignKey, label: FOREIGN_LABEL, activeEpoch: 5 });
    expect(await keys("verify", dir)).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("only compared") });
    expect(await keys("verify")).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("There are no keys") });
  });
});

test("keys list shows when the keys run out", async () => {
  const { keys, json, genesis, keysDir } = network(networkConfig([1, 2], { activeEpoch: 6, secondsPerSlot: 2 }));
  await keys("generate");
  expect((await keys("list")).stdout).toContain("There is no genesis yet");
  await genesis();
  expect((await keys("list")).stdout).toMatch(/2 +sim_1 +attester +\w{16}… +64 +2027-01-15 08:02:08 UTC/);
  const listing = await json("list", "--node", "sim_0");
  expect(listing).toMatchObject({ scheme: "blake2s", slots: 64, expiresAt: "2027-01-15T08:02:08.000Z" });
  expect(listing.keys.map((key) => key.publicKey)).toEqual(
    ["proposer", "attester"].map((role) => readFileSync(publicFile(keysDir, 0, role), "hex")),
  );
});
