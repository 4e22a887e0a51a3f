import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { genesisRoots } from "../../../genesis/chain/roots.ts";
import { hasGenesis, readGenesis } from "../../../genesis/files/read.ts";
import { tempDir } from "../../support/folders.ts";
import { networkOf, snapshot, writeGenesis } from "../fixtures.ts";

// YAML takes each of these for a number, unless told not to.
const A = "11".repeat(52);
const B = `${"0".repeat(100)}e123`;
const C = "AB".repeat(52);
const read = (text) => readGenesis(tempDir({ "config.yaml": text }));
const withKeys = (entries) => `GENESIS_TIME: 7\nGENESIS_VALIDATORS:\n${entries}\n`;

test("what was written is read back", async () => {
  const dir = tempDir();
  const written = await writeGenesis(
    networkOf([{ count: 2 }, {}], { attestation_committee_count: 2, secondsPerSlot: 1 }),
    dir,
  );
  expect(written).toMatchObject({ committeeCount: 2, secondsPerSlot: 1, activeEpoch: 18 });
  expect(await readGenesis(dir)).toEqual(written);
});

test.each([
  ["unquoted single keys", `  - ${A}\n  - ${B}`, [{ single: A }, { single: B }]],
  ["0x and capitals", `    - "0x${C}"\n    - 0x${A}`, [{ single: C.toLowerCase() }, { single: A }]],
  ["dual keys", `- attestation_pubkey: ${A}\n  proposal_pubkey: ${B}`, [{ attester: A, proposer: B }]],
  [
    "leanSpec's names",
    `- {attestation_public_key: 0x${A}, proposal_public_key: 0x${B}}`,
    [{ attester: A, proposer: B }],
  ],
  ["other keys after the list", `  - ${A}\nNUM_VALIDATORS: 1\nEXTRA: [1]`, [{ single: A }]],
  ["Windows line ends", `  - ${A}\r\n  - ${B}\r`, [{ single: A }, { single: B }]],
])("reads %s", async (_, entries, validators) => {
  expect(await read(withKeys(entries))).toEqual({
    genesisTime: 7,
    committeeCount: 1,
    secondsPerSlot: 4,
    validators,
    ...genesisRoots(7, validators),
  });
});

test.each([
  ["", "config.yaml: GENESIS_TIME is missing"],
  ["# x\nGENESIS_TIME: soon\n", 'config.yaml:2: GENESIS_TIME is "soon", not a whole number of 0 or more'],
  ["GENESIS_TIME: 1\nGENESIS_TIME: 2\n", "config.yaml:2: not valid YAML"],
  ["GENESIS_TIME: *missing\n", "config.yaml: not valid YAML"],
  ["GENESIS_TIME: 1\nVALIDATOR_COUNT: 4\n", "GENESIS_VALIDATORS must list the public keys of 1 to 4096 validators"],
  [withKeys(`- ${A}\n- xyz`), "config.yaml:4: validator 1 has no public keys in hex"],
  [withKeys(`- attestation_pubkey: ${A}`), "config.yaml:3: validator 0 has no public keys in hex"],
  [withKeys(`- ${A}\n- abcd`), "config.yaml:4: validator 1 has keys of 2 bytes, validator 0 of 52"],
  [withKeys(`- ${A}\nVALIDATOR_COUNT: 2`), "config.yaml:4: VALIDATOR_COUNT is 2, but GENESIS_VALIDATORS lists only 1"],
])("refuses %j", async (text, message) => {
  const error = await read(text).catch((thrown) => thrown);
  expect(error.code).toBe("genesis-unreadable");
  expect(error.message).toContain(message);
  expect(error.message).toContain("--generateGenesis");
});

test("the usual layout gives the same answers and faults as any other", async () => {
  const dir = tempDir();
  await writeGenesis(networkOf([{ count: 2 }]), dir);
  const text = snapshot(dir)["config.yaml"];
  expect(await read(`${text}# edited\n`)).toEqual(await read(text));
  await expect(read(text.replace(/.."\n$/, '"\n'))).rejects.toThrow(
    "config.yaml:17: validator 1 has keys of 52 and 51 bytes",
  );
  await expect(read(text.replace(/( {2}- .*\n.*\n)$/, ""))).rejects.toThrow("config.yaml:11: VALIDATOR_COUNT is 2");
});

test("a folder that lacks a file has no genesis", async () => {
  const dir = tempDir();
  await expect(readGenesis(dir)).rejects.toThrow("config.yaml: the file is missing");
  await writeGenesis(networkOf([{}]), dir);
  expect(hasGenesis(dir)).toBe(true);
  rmSync(join(dir, "nodes.yaml"));
  expect(hasGenesis(dir)).toBe(false);
});
