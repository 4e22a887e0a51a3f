import { expect, test } from "vitest";
import { groupBy } from "../../../base/collections.ts";
import { parseYaml } from "../../../config/yaml/source.ts";
import { loadLinks, parseLinks } from "../../../experiments/simulation/links/file.ts";
import { describeTopology, topologyOf } from "../../../experiments/simulation/links/topology.ts";
import { BANDWIDTH, LATENCY_RANGE, LOSS } from "../../../experiments/simulation/links/units.ts";

const names = (count) => Array.from({ length: count }, (_, place) => `sim_${place}`);
const parse = (text) => parseLinks(parseYaml(text, "links.yaml"), "links.yaml", names(4));
const counts = (nodes, field) =>
  Object.fromEntries([...groupBy(nodes, (node) => node[field])].map(([key, group]) => [key, group.length]));
const TWO = `regions:
  europe: { share: 3, latency: { europe: 15ms, asia: 100ms } }
  asia: { latency: { asia: 20ms } }
`;

test("a quantity needs its unit, and bytes do not pass for bits", () => {
  expect(["50ms", "0.2 s", "50ms..150ms", "1.5MS"].map(LATENCY_RANGE.read)).toEqual([
    [50, 50],
    [200, 200],
    [50, 150],
    [1.5, 1.5],
  ]);
  expect(["2%", "0.1 %", "100%", "0"].map(LOSS.read)).toEqual([0.02, 0.001, 1, 0]);
  expect(["100mbit", "1 Gbit", "2.5Mbps", "64kbit/s"].map(BANDWIDTH.read)).toEqual([1e8, 1e9, 2.5e6, 64e3]);
  const accepted = [
    ...["50", "0ms", "-5ms", "150ms..50ms", "1ms..", "1ms..2ms..3ms", "5constructor"].filter(LATENCY_RANGE.read),
    ...["2", "0.02", "101%", "2,5%"].filter(LOSS.read),
    ...["100", "100MB", "100MBps", "0mbit"].filter(BANDWIDTH.read),
  ];
  expect(accepted).toEqual([]);
});

test("the worldwide example gives 100 nodes its shares, and the seed decides who is where", async () => {
  const file = await loadLinks("worldwide", ".", names(100));
  const { nodes, latencyMs } = topologyOf(names(100), {}, 1, file);
  expect(counts(nodes, "region")).toEqual({
    "us-east": 30,
    "us-west": 15,
    europe: 25,
    asia: 20,
    "south-america": 5,
    africa: 5,
  });
  expect(counts(nodes, "bandwidth")).toEqual({ 50000000: 75, 100000000: 20, 1000000000: 5 });
  const siteOf = (region) => nodes.find((node) => node.region === region).site;
  expect(latencyMs[siteOf("south-america")][siteOf("asia")]).toBe(250);
  expect(latencyMs[siteOf("europe")][siteOf("europe")]).toBe(15);
  expect(topologyOf(names(100), {}, 1, file).nodes).toEqual(nodes);
  expect(topologyOf(names(100), {}, 2, file).nodes).not.toEqual(nodes);
});

test("a node's own entry wins over the shares, and a flag over the file", () => {
  const file = parse(`${TWO}loss: 1%\nbandwidth: 50mbit\nnodes:\n  sim_2: { region: asia, bandwidth: 1gbit }\n`);
  const topology = topologyOf(names(3), {}, 7, file);
  expect(topology.nodes[2]).toEqual({ name: "sim_2", region: "asia", site: 1, bandwidth: 1e9 });
  expect(describeTopology(topology)).toBe(
    "15ms to 100ms one way, 1% loss, 50mbit to 1gbit; 2 nodes in europe and 1 in asia",
  );
  expect(describeTopology(topologyOf(names(3), { loss: 0, bandwidth: 1e7 }, 7, file))).toContain("0% loss, 10mbit;");
});

test("with a range, each pair has one delay from it in both directions", () => {
  const { latencyMs } = topologyOf(names(20), { latency: [50, 150] }, 3);
  expect(latencyMs).toEqual(latencyMs.map((row, from) => row.map((_, to) => latencyMs[to][from])));
  expect([Math.min(...latencyMs.flat()), Math.max(...latencyMs.flat())].map((ms) => Math.round(ms / 10))).toEqual([
    5, 15,
  ]);
});

test.each([
  ["loss: 1%", ':1: The file has no "regions".'],
  [`${TWO}los: 1%`, ':4: "los" is not known. Did you mean "loss"?'],
  [`${TWO}loss: 0.02`, ':4: "loss" is "0.02". Give a share of the packets from 0% to 100%'],
  [TWO.replace("100ms", "100"), ':2: "asia" is "100". Give a delay from 1ms to 60s, with its unit'],
  [TWO.replace("asia: 100ms", "azia: 100ms"), ':2: "azia" is not a region. Did you mean "asia"?'],
  [TWO.replace(", asia: 100ms", ""), ':2: "europe" has no delay to asia. Add each'],
  [TWO.replace("asia: 20ms", "asia: 20ms, europe: 90ms"), ':3: "europe" is 90ms, but line 2 gives 100ms'],
  [TWO.replace("share: 3", "share: -1"), ':2: "share" is "-1". Give a number of 0 or more'],
  ["regions:\n  a: { share: 0, latency: { a: 1ms } }", ':1: "regions" all have a share of 0, so sim_0 has no place.'],
  [`${TWO}bandwidth: { fast: 1 }`, ':4: "fast" is not a bandwidth.'],
  [`${TWO}nodes:\n  sim_9: { region: asia }`, ':5: "sim_9" is not a node of this network.'],
  [`${TWO}nodes:\n  sim_1: { region: mars }`, ':5: "region" is "mars", which is not a region. Use europe or asia.'],
])("one mistake is one message, at its line: %#", (text, message) => {
  expect(() => parse(text)).toThrow(`links.yaml${message}`);
  expect(() => parse(text)).not.toThrow("problems:");
});
