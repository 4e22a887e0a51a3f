import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { signEnr } from "../../../genesis/enr/sign.ts";
import { bootnodeNames, findDrift } from "../../../genesis/files/drift.ts";
import { tempDir, writeFiles } from "../../support/folders.ts";
import { networkOf, p2pKey, writeGenesis } from "../fixtures.ts";

const FIRST = { count: 2 };
const SECOND = { enrFields: { ip6: "2001:db8::1", tcp: 80 } };

async function genesisDir(rows = [FIRST, SECOND]) {
  const dir = tempDir();
  await writeGenesis(networkOf(rows), dir);
  return dir;
}

test.each([
  ["nothing", [FIRST, SECOND], {}, []],
  ["what genesis does not hold", [{ ...FIRST, apiPort: 7000, isAggregator: true }, SECOND, { count: 0 }], {}, []],
  ["the spelling of an address", [FIRST, { enrFields: { ip6: "2001:0DB8:0::0001", tcp: 80 } }], {}, []],
  ["a new node", [FIRST, SECOND, {}], {}, ["sim_2 is in the config, but not in the genesis."]],
  ["a removed node", [FIRST], {}, ["sim_1 is in the genesis, but not in the config."]],
  ["a count", [{}, SECOND], {}, ["sim_0 has 1 validator in the config, but 2 in the genesis."]],
  [
    "a p2p key",
    [{ ...FIRST, privkey: p2pKey(9) }, SECOND],
    {},
    ["The p2p key of sim_0 is not the one in the genesis."],
  ],
  [
    "addresses",
    [{ ...FIRST, enrFields: { ip: "127.0.0.2", quic: 9100 } }, { enrFields: { ip6: "::1" } }],
    {},
    [
      "enrFields.ip of sim_0 is 127.0.0.2 in the config, but 127.0.0.1 in the genesis.",
      "enrFields.quic of sim_0 is 9100 in the config, but 9001 in the genesis.",
      "enrFields.ip6 of sim_1 is ::1 in the config, but 2001:db8::1 in the genesis.",
      "enrFields.tcp of sim_1 is not set in the config, but 80 in the genesis.",
    ],
  ],
  [
    "the shuffle",
    [FIRST, SECOND],
    { shuffle: "none" },
    [
      "The order of rows or the shuffle gives sim_0 validators [0, 1], but the genesis gives it [0, 2].",
      "The order of rows or the shuffle gives sim_1 validators [2], but the genesis gives it [1].",
    ],
  ],
  [
    "the chain's settings",
    [FIRST, SECOND],
    { attestation_committee_count: 2, secondsPerSlot: 1 },
    [
      "The committee count is 2 in the config, but 1 in the genesis.",
      "secondsPerSlot is 1 in the config, but 4 in the genesis.",
    ],
  ],
])("changing %s", async (_, rows, config, sentences) => {
  expect(await findDrift(networkOf(rows, config), await genesisDir())).toEqual(sentences);
});

test("two nodes that trade p2p keys have drifted", async () => {
  const traded = networkOf([{ privkey: p2pKey(1) }, { privkey: p2pKey(0) }]);
  expect(await findDrift(traded, await genesisDir([{}, {}]))).toHaveLength(2);
});

test("a ready-made record is compared as text", async () => {
  const [one, other] = await Promise.all(networkOf([{}, { privkey: p2pKey(0).replace(/.$/, "0") }]).nodes.map(signEnr));
  const dir = await genesisDir([{ enr: one }]);
  expect(await findDrift(networkOf([{ enr: one }]), dir)).toEqual([]);
  expect(await findDrift(networkOf([{ enr: other }]), dir)).toEqual([
    "The enr of sim_0 is not the one in the genesis.",
  ]);
});

test("an older folder states no committee count, and may nest its nodes", async () => {
  const dir = await genesisDir([{}, {}]);
  const config = readFileSync(join(dir, "config.yaml"), "utf8").replace(/ATTESTATION.*\n/, "");
  writeFiles(dir, { "config.yaml": config, "validators.yaml": "validators:\n  sim_0: [0]\n  sim_1: [1]\n" });
  expect(await findDrift(networkOf([{}, {}], { attestation_committee_count: 2 }), dir)).toEqual([]);
});

test("bootnodes are the rows whose key is in nodes.yaml, whatever their names", async () => {
  const dir = await genesisDir([{}, { count: 0 }, {}]);
  const network = networkOf([{ name: "sim_new" }, { count: 0 }, { privkey: p2pKey(9) }]);
  expect(await bootnodeNames(network, dir)).toEqual(["sim_new"]);
});

test.each([
  ["nodes.yaml", "# peers\n- enr:-IW4Q\n", "nodes.yaml:2: entry 1 is not an ENR"],
  ["nodes.yaml", "a: b\n", "it is not a list of ENRs"],
  ["validators.yaml", "sim_0: [0]\nsim_1: [x]\n", "validators.yaml:2: sim_1 has no list of validator indices"],
  ["validators.yaml", "", "it does not map node names to validator indices"],
])("a damaged %s is named: %j", async (file, text, message) => {
  const dir = await genesisDir();
  writeFiles(dir, { [file]: text });
  await expect(findDrift(networkOf([FIRST, SECOND]), dir)).rejects.toThrow(message);
});
