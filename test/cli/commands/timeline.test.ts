import { expect, test } from "vitest";
import { spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";

const slot = (index, fields) => ({
  slot: index,
  proposer: { validator: 0, node: "a_0" },
  block: "proposed",
  root: null,
  seen: {},
  resolutionMs: 200,
  absent: [],
  reorgs: [],
  head: index,
  justified: 0,
  finalized: null,
  ...fields,
});
const nodes = [
  { name: "a_0", client: "a" },
  { name: '=b,"1"', client: "b" },
];
const lines = [
  { format: 1, genesisRoot: null, genesisTime: 0, secondsPerSlot: 4, nodes },
  slot(1, { seen: { a_0: 0, '=b,"1"': 900 } }),
  slot(2, { block: "missed", reorgs: [{ node: "a_0", depth: 3 }] }),
];

function timeline(...flags) {
  const dir = tempDir({ "data/.spin-node/timeline.jsonl": lines.map((line) => JSON.stringify(line)).join("\n") });
  return spinNode(["timeline", "--network-dir", dir, ...flags]);
}

test("the table has the slots, the summary by client and the resolution", async () => {
  const { stdout } = await timeline();
  expect(stdout).toMatch(/^2 +a_0 +missed +0 +- +- +- +0 +- +depth 3 on a_0$/m);
  expect(stdout).toMatch(/^a +2 +1 +0 +<200 ms +<200 ms +- +1$/m);
  expect(stdout).toContain("a resolution of 200 ms");
});

test("CSV keeps zero and unknown apart, and a name stays text", async () => {
  expect((await timeline("--csv")).stdout.split("\n")).toEqual([
    `slot,proposer,proposer_index,block,root,head,justified,finalized,reorgs,reorg_depth,resolution_ms,a_0_ms,"'=b,""1""_ms"`,
    "1,a_0,0,proposed,,1,0,,0,0,200,0,900",
    "2,a_0,0,missed,,2,0,,1,3,200,,",
  ]);
});

test("--json with --last sums up those slots only", async () => {
  expect(JSON.parse((await timeline("--json", "--last", "1")).stdout)).toMatchObject({
    resolutionMs: 200,
    slots: [lines[2]],
    clients: [{ client: "a", proposals: 1, missed: 1 }, { medianDelayMs: null }],
  });
});

test("two formats at once, or no timeline, are errors", async () => {
  expect((await timeline("--json", "--csv")).exitCode).toBe(2);
  const { exitCode, stderr } = await spinNode(["timeline", "--network-dir", tempDir()]);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("has no timeline yet")]);
});
