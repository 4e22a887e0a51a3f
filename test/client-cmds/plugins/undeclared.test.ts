import { expect, test } from "vitest";
import { launchRow, pluginFolder } from "../support.ts";

const top = { config: { attestation_committee_count: 2 } };
const row = { isAggregator: true, count: 2 };
const module = (fields) => `export default { name: "x", images: "x:1", ${fields} };`;

test.each([
  ["x-cmd.ts", module('args: (node) => [["--aggregate-subnet-ids", node.aggregateSubnetIds]]'), true],
  ["x-cmd.ts", module("args: () => []"), false],
  ["x-cmd.ts", module('args: () => ["--all-subnets"], joinsAllSubnets: true'), true],
  ["x-cmd.ts", module('args: () => ["--aggregate-subnet-ids=0"], joinsAllSubnets: false'), false],
  ["x-cmd.sh", 'node_docker="x:1 --aggregate-subnet-ids=$aggregateSubnetIds"', true],
  ["ream-cmd.sh", 'node_docker="x:1"', false],
])("a plugin joins all subnets if it says so, else if it passes the flag: %s %s", async (file, source, expected) => {
  expect((await pluginFolder(file, source).launch({ row, top })).joinsAllSubnets).toBe(expected);
});

test("a row's own arguments can add the flag", async () => {
  const joins = async (args) => (await launchRow({ name: "qlean_0", ...row, args }, { top })).joinsAllSubnets;
  expect([await joins([]), await joins(["--aggregate-subnet-ids", "0,1"])]).toEqual([false, true]);
});
