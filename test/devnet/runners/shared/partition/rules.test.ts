import { expect, test } from "vitest";
import { partitionRules, tableOf } from "../../../../../devnet/runners/shared/partition/rules.ts";
import { recordOf } from "../../../../experiments/scenario/peers.ts";

const rulesOf = (...args) =>
  partitionRules("t", ...args)
    .match(/(?<=^ +)\S.*(?= counter drop)/gm)
    ?.filter((rule) => !rule.includes("meta mark")) ?? [];

test("each network folder has a table of its own", () => {
  expect(tableOf({ networkDir: '/a "b"' })).toMatch(/^spin_node_[\da-f]{12}$/);
  expect(tableOf({ networkDir: "/a" })).not.toBe(tableOf({ networkDir: "/b" }));
});

test("a client's extra UDP port is cut too, and a TCP port that serves HTTP is not", () => {
  const record = recordOf({ a: ["127.0.0.1", 9001], b: ["127.0.0.1", 5000] });
  const ports = [
    { port: 9100, protocol: "udp" },
    { port: 9200, protocol: "tcp" },
  ];
  expect(rulesOf({ ...record, services: [{ name: "a", spec: { ports } }] }, [["a"], ["b"]])).toEqual([
    'iif "lo" udp sport { 5000 } udp dport { 9001, 9100 }',
    'iif "lo" udp sport { 9001, 9100 } udp dport { 5000 }',
  ]);
});

test("a host gets rules for its own nodes only, in the family of each address", () => {
  const record = recordOf({ a: ["203.0.113.1", 9001], b: ["2001:db8::2", 9001] });
  expect(rulesOf(record, [["a"], ["b"]], { addresses: ["203.0.113.1"] })).toEqual([
    "ip6 saddr 2001:db8::2 udp dport { 9001 }",
    "ip6 saddr 2001:db8::2 tcp dport { 9001 }",
  ]);
  expect(rulesOf(record, [["a"], ["b"]], { addresses: ["203.0.113.9"] })).toEqual([]);
});
