import { appendFileSync, chmodSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENR } from "@chainsafe/enr";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { loadNetwork } from "../../../config/load.ts";
import { GENESIS_FILES } from "../../../genesis/files/names.ts";
import { prepareGenesis } from "../../../genesis/files/write.ts";
import { tempDir } from "../../support/folders.ts";
import { configText, dualKeys, networkOf, p2pKey, snapshot, TIME, writeGenesis } from "../fixtures.ts";
import { leanchainStandIn } from "../leanchain-stand-in.ts";

const NETWORK = networkOf([{ name: "sim_10", count: 2 }, { name: "sim_idle", count: 0 }, { name: "sim_2" }]);

async function filesOf(network, request) {
  const dir = tempDir();
  await writeGenesis(network, dir, request);
  return snapshot(dir);
}

test("each file has lean-quickstart's layout", async () => {
  const validators = ["a", "b", "c"].map((digit) => ({ attester: `${digit}1`, proposer: `${digit}2` }));
  const files = await filesOf(NETWORK, { validators });
  const entry = (index, digit) =>
    `  - index: ${index}\n    pubkey_hex: ${digit}1\n    privkey_file: validator_${index}_attester_key_sk.ssz\n` +
    `  - index: ${index}\n    pubkey_hex: ${digit}2\n    privkey_file: validator_${index}_proposer_key_sk.ssz\n`;
  const zero = `"0x${"0".repeat(64)}"`;
  expect(Object.keys(files).sort()).toEqual([...GENESIS_FILES, "sim_10.key", "sim_2.key", "sim_idle.key"].sort());
  expect(files).toMatchObject({
    "sim_2.key": `${p2pKey(2)}\n`,
    "validators.yaml": "sim_2:\n    - 1\nsim_10:\n    - 0\n    - 2\n",
    "annotated_validators.yaml": `sim_2:\n${entry(1, "b")}\nsim_10:\n${entry(0, "a")}${entry(2, "c")}`,
    "config.yaml":
      `# Genesis Settings\nGENESIS_TIME: ${TIME}\n\n# Chain Settings\nATTESTATION_COMMITTEE_COUNT: 1\n\n` +
      "# Key Settings\nACTIVE_EPOCH: 18\n\n# Validator Settings  \nVALIDATOR_COUNT: 3\n\n" +
      "# List of Genesis Validators' Public Keys (attestation + proposal)\nGENESIS_VALIDATORS:\n" +
      ["a", "b", "c"]
        .map((digit) => `  - attestation_pubkey: "${digit}1"\n    proposal_pubkey: "${digit}2"\n`)
        .join(""),
    "genesis.json":
      `{"config":{"num_validators":3,"genesis_time":${TIME}},"latest_justified":{"root":${zero},"slot":"0"},` +
      `"latest_finalized":{"root":${zero},"slot":"0"},"historical_block_hashes":[${zero}],"justified_slots":[true],` +
      '"justifications_roots":[],"justifications_validators":""}',
  });
  expect(Buffer.from(files["genesis.ssz"], "latin1").toString("hex")).toBe(
    `030000000000000000d2496b00000000${"00".repeat(80)}70000000900000009100000091000000${"00".repeat(32)}01`,
  );
  expect(parse(files["nodes.yaml"]).map((text) => ENR.decodeTxt(text).quic)).toEqual([9001, 9003]);
});

test("single keys have a layout of their own", async () => {
  const files = await filesOf(networkOf([{}]), { validators: [{ single: "ab" }] });
  expect(files["config.yaml"]).toMatch(/\nGENESIS_VALIDATORS:\n {4}- "ab"\n$/);
  expect(files["annotated_validators.yaml"]).toBe(
    "sim_0:\n  - index: 0\n    pubkey_hex: ab\n    privkey_file: validator_0_sk.ssz\n",
  );
});

test("only an unusual slot length adds keys to config.yaml", async () => {
  const configWith = async (secondsPerSlot) =>
    parse((await filesOf(networkOf([{}], { secondsPerSlot })))["config.yaml"]);
  expect(await configWith(1)).toEqual({ ...(await configWith(4)), MILLISECONDS_PER_SLOT: 1000, SECONDS_PER_SLOT: 1 });
  expect(Object.keys(await configWith(4))).toHaveLength(5);
});

test("files with p2p keys are private, and the user's config is left alone", async () => {
  const text = `# mine\n${configText([{}])}`;
  const dir = tempDir({ "validator-config.yaml": text, "sim_0.key": "old" });
  chmodSync(join(dir, "sim_0.key"), 0o644);
  await writeGenesis(await loadNetwork(join(dir, "validator-config.yaml"), { subnets: 2 }), dir);
  for (const name of ["sim_0.key", "sim_1.key", "validator-config-expanded.yaml"]) {
    expect(statSync(join(dir, name)).mode & 0o777, name).toBe(0o600);
  }
  expect(parse(snapshot(dir)["validator-config-expanded.yaml"]).validators).toHaveLength(2);
  expect(snapshot(dir)["validator-config.yaml"]).toBe(text);
});

test("the old files stay until the time is set, and after a discard or an interrupt", async () => {
  const genesisDir = tempDir();
  await writeGenesis(networkOf([{}]), genesisDir);
  const old = snapshot(genesisDir);
  const interrupt = new AbortController();
  const request = { network: NETWORK, genesisDir, validators: dualKeys(3), signal: interrupt.signal };
  const [discarded, interrupted] = [await prepareGenesis(request), await prepareGenesis(request)];
  expect(snapshot(genesisDir)).toMatchObject(old);
  await discarded.discard();
  interrupt.abort(new Error("stop"));
  await expect(interrupted.writeAt(TIME)).rejects.toThrow("stop");
  expect(snapshot(genesisDir)).toEqual(old);
});

test("surplus keys are left out, and too few are refused", async () => {
  expect(await filesOf(NETWORK, { validators: dualKeys(5) })).toEqual(await filesOf(NETWORK));
  await expect(filesOf(NETWORK, { validators: dualKeys(2) })).rejects.toThrow("has 3 validators, but only 2 have keys");
});

describe("through a tool", () => {
  function toolThat(afterwards = () => {}) {
    const tool = {
      name: "the tool",
      runs: 0,
      async run({ workDir, args }) {
        tool.runs++;
        await leanchainStandIn(args(workDir));
        afterwards((name) => join(workDir, name));
      },
    };
    return tool;
  }

  test("it runs once, before the time is set, and the files are the same", async () => {
    const [tool, genesisDir] = [toolThat(), tempDir()];
    const prepared = await prepareGenesis({ network: NETWORK, genesisDir, validators: dualKeys(3), tool });
    expect(tool.runs).toBe(1);
    await prepared.writeAt(TIME);
    expect(tool.runs).toBe(1);
    expect(snapshot(genesisDir)).toEqual(await filesOf(NETWORK));
  });

  test("a tool with another state layout runs again with the real time, and its bytes are kept", async () => {
    const tool = toolThat((path) => {
      writeFileSync(path("genesis.ssz"), /\d+/.exec(readFileSync(path("config.yaml"), "utf8"))[0]);
      appendFileSync(path("nodes.yaml"), "# by the tool\n");
    });
    const files = await filesOf(NETWORK, { tool });
    expect(files["genesis.ssz"]).toBe(String(TIME));
    expect(files["nodes.yaml"]).toContain("# by the tool");
  });

  test.each([
    ["nodes.yaml: the file is missing", (path) => rmSync(path("nodes.yaml"))],
    ["open 'genesis.ssz'", (path) => rmSync(path("genesis.ssz"))],
    ["assigns other indices", (path) => writeFileSync(path("validators.yaml"), "sim_10: [0, 1]\nsim_2: [2]\n")],
  ])("unusable output changes nothing: %s", async (cause, spoil) => {
    const dir = tempDir({ "config.yaml": "old" });
    const error = await writeGenesis(NETWORK, dir, { tool: toolThat(spoil) }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "tool-failed", message: expect.stringContaining(cause) });
    expect(snapshot(dir)).toEqual({ "config.yaml": "old" });
  });
});
