import fc from "fast-check";
import { expect, test } from "vitest";
import { column, configText, keyOf, messagesOf, networkOf, problemsOf } from "../fixtures.ts";

test("gives lean-quickstart's names and ports", () => {
  const rows = [{ name: "zeam_0", httpPort: 7000, isAggregator: true, enr: "enr:abc" }, "ream_7"];
  const network = networkOf(rows, {}, { subnets: 2 });
  expect(network).toMatchObject({ committeeCount: 2, isCommitteeCountStated: true, isExpanded: true, warnings: [] });
  expect(network.nodes.map(({ name, ports, isAggregator, enr }) => [name, ports, isAggregator, enr])).toEqual([
    ["zeam_0", { quic: 9001, metrics: 8081, api: 6051, http: 7000 }, true, "enr:abc"],
    ["zeam_1", { quic: 9003, metrics: 8083, api: 6053, http: 7002 }, false, undefined],
    ["ream_0", { quic: 9002, metrics: 8082, api: 6052 }, false, undefined],
    ["ream_1", { quic: 9004, metrics: 8084, api: 6054 }, false, undefined],
  ]);
});

test("a clone's key is the same on every run and for every subnet count", () => {
  const keys = column(networkOf(["zeam_0"], {}, { subnets: 8 }), "privkey");
  expect(new Set(keys).size).toBe(8);
  expect(keys.slice(0, 2)).toEqual([keyOf(0), "19f432edc1e00632079576f210eb2785ad45d9076a7325533ba18b524aec1c2b"]);
  expect(column(networkOf(["zeam_0"], {}, { subnets: 2 }), "privkey")).toEqual(keys.slice(0, 2));
});

test("<client>_<i> is in subnet i, or a warning says that shuffle: none prevents it", () => {
  const counts = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 });
  const shuffles = fc.constantFrom("roundrobin", "none");
  const property = fc.property(counts, fc.integer({ min: 2, max: 8 }), shuffles, (counts, subnets, shuffle) => {
    const network = networkOf(
      counts.map((count, n) => ({ name: `c${n}_0`, count })),
      { shuffle },
      { subnets },
    );
    const isInPlace = network.nodes.every(
      ({ name, client, validators }) => name === `${client}_${validators[0] % subnets}`,
    );
    expect(isInPlace).toBe(network.warnings.length === 0);
    if (shuffle === "roundrobin") expect(isInPlace).toBe(true);
    for (const message of messagesOf(network.warnings)) expect(message).toContain("Use shuffle: roundrobin");
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test("adds no rows where a client has several", () => {
  const network = networkOf(["zeam_0", "zeam_1", "ream_0"], {}, { subnets: 2 });
  expect(column(network, "name")).toEqual(["zeam_0", "zeam_1", "ream_0"]);
  expect(column(network, "subnet")).toEqual([0, 1, 0]);
  expect(network).toMatchObject({ committeeCount: 2, isExpanded: true });
});

test("warns of a subnet without validators", () => {
  expect(networkOf([{}, {}], {}, { subnets: 3 }).warnings[0].message).toContain("leave some subnets empty");
});

test.each([
  [2, []],
  [1, [expect.stringContaining("--subnets 1 has no effect")]],
])("--subnets %i leaves a file with two committees alone", (subnets, warnings) => {
  const network = networkOf(["zeam_0", "ream_0"], { config: { attestation_committee_count: 2 } }, { subnets });
  expect(network).toMatchObject({ committeeCount: 2, isExpanded: false, validatorCount: 2 });
  expect(messagesOf(network.warnings)).toEqual(warnings);
});

test("clones of a row without ports get distinct ones", () => {
  const network = networkOf([{ metricsPort: undefined, apiPort: undefined }], {}, { subnets: 4 });
  expect(new Set(column(network, "ports").flatMap(Object.values)).size).toBe(12);
});

test.each([
  [
    ["zeam_0", { name: "ream_0", enrFields: { quic: 9003 } }],
    /ream_0 \(quic\) and zeam_1 .* UDP port 9003 .* --subnets 2 adds 2/,
  ],
  [[{ apiPort: 65535 }], /past 65535/],
  [[{ count: 2049 }], /--subnets 2 makes 4098 validators/],
])("checks the expanded rows: %j", (rows, message) => {
  expect(messagesOf(problemsOf(configText(rows), { subnets: 2 }))).toEqual([expect.stringMatching(message)]);
});

test("a port that only the record names cannot pass 65535 either", () => {
  const problems = problemsOf(configText([{ enrFields: { udp: 65_535 } }]), { subnets: 2 });
  expect(problems).toMatchObject([
    { path: "validators[0].enrFields.udp", message: expect.stringContaining("past 65535") },
  ]);
});
