import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseNetwork } from "../../../config/load.ts";
import { renderResolvedConfig } from "../../../config/render/resolved-config.ts";
import { findDrift } from "../../../genesis/files/drift.ts";
import { readGenesis } from "../../../genesis/files/read.ts";
import { tempDir } from "../../support/folders.ts";
import { configText, writeGenesis } from "../fixtures.ts";

const networkWith = (head) => parseNetwork(`${head}\n${configText([{}])}`, "/net/v.yaml");

async function written(head) {
  const dir = tempDir();
  const genesis = await writeGenesis(networkWith(head), dir);
  return { dir, genesis, text: readFileSync(join(dir, "config.yaml"), "utf8") };
}

test("the block's keys reach config.yaml with their types, and change no root", async () => {
  const block =
    'chainConfig: { SIZE: 8, TEXT: "8", FORK: 0x01, IS_ON: true, LOW: -1.5, NOTE: "a: b\\nGENESIS_TIME: 1 # c" }';
  const [plain, added] = [await written(""), await written(block)];
  expect(parse(added.text)).toEqual({ ...parse(plain.text), ...parse(block).chainConfig });
  expect(added.text).toContain("\nFORK: 0x01\n");
  expect(await readGenesis(added.dir)).toEqual(plain.genesis);
  expect(await findDrift(networkWith(block), added.dir)).toEqual([]);
  expect(renderResolvedConfig(networkWith(block))).not.toContain("SIZE");
  expect((await written("chainConfig:")).text).toBe(plain.text);
});

test("a changed, added or removed key needs a new genesis, and one added by hand does not", async () => {
  const { dir, text } = await written("chainConfig: { A: 1, B: 2 }");
  writeFileSync(join(dir, "config.yaml"), `BY_HAND: 1\n${text}`);
  expect(await findDrift(networkWith("chainConfig: { A: 3, C: 4 }"), dir)).toEqual([
    "chainConfig.A is 3 in the config, but 1 in the genesis.",
    "chainConfig.C is 4 in the config, but not set in the genesis.",
    "chainConfig.B is not set in the config, but 2 in the genesis.",
  ]);
});

test.each([
  ["SECONDS_PER_SLOT: 8", ":2: chainConfig.SECONDS_PER_SLOT is written by spin-node. Set config.secondsPerSlot"],
  ["genesis_time: 8", ":2: chainConfig.genesis_time is written by spin-node."],
  ["SIZE:", ":2: chainConfig.SIZE is empty."],
  ["SIZE: [1]", ":2: chainConfig.SIZE is a list. Give text or a number."],
  ["a b: 1", ':2: chainConfig["a b"] is not a valid key.'],
  ["- SIZE", ":1: chainConfig is a list."],
])("%s is refused", (line, message) => expect(() => networkWith(`chainConfig:\n  ${line}`)).toThrow(message));

test("a stray key only warns, says where it belongs, and stays out of config.yaml", async () => {
  const stray = "HEARTBEAT_COMMITTEE_SIZE: 2";
  expect(networkWith(stray).warnings).toMatchObject([
    { line: 1, message: expect.stringContaining('under "chainConfig"') },
  ]);
  expect((await written(stray)).text).not.toContain("HEARTBEAT");
});
