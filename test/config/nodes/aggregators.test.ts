import { expect, test } from "vitest";
import { parseNetwork } from "../../../config/load.ts";
import { aggregatedSubnets, chooseAggregators, uncoveredSubnets } from "../../../config/nodes/aggregators.ts";
import { readProjectFile } from "../../support/docs.ts";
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

test("nobody is promoted when the marked nodes' validators are in every subnet", () => {
  const withCount = (count) =>
    networkOf([{ count, isAggregator: true }, { count }, { count }], {
      shuffle: "roundrobin",
      config: { attestation_committee_count: 8 },
    });
  expect(chosen(withCount(8))).toEqual(["sim_0"]);
  expect(chosen(withCount(8), { requested: ["sim_0"] })).toEqual(["sim_0"]);
  expect(chosen(withCount(7))).toEqual(["sim_0", "sim_1", "sim_2"]);
});

test.each([
  ["is replaced when it does not run", { starting: ["sim_1", "sim_2"], running: [] }, ["sim_1"]],
  ["is replaced although it aggregated before", { starting: ["sim_2"], running: [], previous: ["sim_0"] }, ["sim_2"]],
  ["is not replaced twice", { starting: ["sim_1"], running: ["sim_2"], previous: ["sim_2"] }, ["sim_2"]],
  ["stays when it runs already", { starting: ["sim_1"], running: ["sim_0"] }, ["sim_0"]],
  ["stays when it is starting", { starting: ["sim_0", "sim_1"], running: [] }, ["sim_0"]],
  ["stays when the flag names it", { starting: ["sim_1"], running: [], requested: ["sim_0"] }, ["sim_0"]],
])("a marked node %s", (_, request, expected) => {
  expect(chosen(networkOf([{ isAggregator: true }, {}, {}]), request)).toEqual(expected);
});

test.each(["local-devnet", "ansible-devnet", "sim-devnet"])("%s marks the node that would be chosen", (name) => {
  const text = readProjectFile(`${name}/genesis/validator-config.yaml`);
  const marked = parseNetwork(text, "f").nodes.flatMap((node) => (node.isAggregator ? node.name : []));
  expect(marked).toEqual(chosen(parseNetwork(text.replace("isAggregator: true", "isAggregator: false"), "f")));
});
