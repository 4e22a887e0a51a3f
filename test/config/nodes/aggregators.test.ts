import { expect, test } from "vitest";
import { aggregatedSubnets, chooseAggregators, uncoveredSubnets } from "../../../config/nodes/aggregators.ts";
import { networkOf } from "../fixtures.ts";

/** Subnet 0 has the nodes named `_0`, and subnet 1 those named `_1`. */
function twoSubnets(presets = []) {
  const names = ["zeam_0", "zeam_1", "ream_0", "ream_1", "gean_0", "gean_1"];
  const rows = names.map((name) => ({ name, isAggregator: presets.includes(name) }));
  return networkOf(rows, { config: { attestation_committee_count: 2 } });
}

const chosen = (network, wishes) =>
  chooseAggregators(network, wishes).nodes.flatMap(({ name, isAggregator }) => (isAggregator ? name : []));

test.each([
  ["picks distinct clients", [], {}, ["zeam_0", "ream_1"]],
  ["keeps away from a client that a later subnet names", ["zeam_1"], {}, ["zeam_1", "ream_0"]],
  ["prefers nodes being started, over distinct clients", [], { starting: ["gean_0", "gean_1"] }, ["gean_0", "gean_1"]],
  ["keeps all the file's, also of one client", ["zeam_0", "zeam_1", "gean_0"], {}, ["zeam_0", "zeam_1", "gean_0"]],
  ["keeps the file's when it is not being started", ["gean_0"], { starting: ["ream_0"] }, ["zeam_1", "gean_0"]],
  [
    "the flag replaces the file's in its subnet only",
    ["zeam_0", "zeam_1"],
    { requested: ["ream_0", "gean_0"] },
    ["zeam_1", "ream_0", "gean_0"],
  ],
  [
    "keeps an earlier choice",
    [],
    { previous: ["gean_0", "gean_1", "gone_0"], starting: ["ream_0"] },
    ["gean_0", "gean_1"],
  ],
  ["the file wins over an earlier choice", ["ream_0"], { previous: ["gean_0", "gean_1"] }, ["ream_0", "gean_1"]],
])("%s", (_, presets, wishes, expected) => expect(chosen(twoSubnets(presets), wishes)).toEqual(expected));

test("groups by the subnet label where rows have one", () => {
  expect(chosen(networkOf([0, 0, 1, 1].map((subnet) => ({ subnet }))))).toEqual(["sim_0", "sim_2"]);
});

test("prefers a node that has validators", () => {
  expect(chosen(networkOf([{ count: 0 }, {}]))).toEqual(["sim_1"]);
});

test("an unknown name is a usage error", () => {
  expect(() => chosen(twoSubnets(), { requested: ["zaem_0"] })).toThrow('no node "zaem_0". Did you mean "zeam_0"?');
});

test("an aggregator covers every subnet while it runs", () => {
  const network = chooseAggregators(twoSubnets(), {});
  expect(network.nodes.slice(0, 2).map((node) => aggregatedSubnets(network, node))).toEqual([[0, 1], []]);
  expect(uncoveredSubnets(network, [0, 1])).toEqual([]);
  expect(uncoveredSubnets(network, [1])).toEqual([0]);
});

test("a subnet without validators needs no aggregator", () => {
  expect(uncoveredSubnets(networkOf([{}], { config: { attestation_committee_count: 3 } }), [])).toEqual([0]);
});
