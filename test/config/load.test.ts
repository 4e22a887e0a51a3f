import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { loadNetwork, parseNetwork } from "../../config/load.ts";
import { QUICK_SIM_SETTINGS } from "../../config/render/starter.ts";
import { CLEAN, column, configText, FILE, keyOf, messagesOf, networkOf } from "./fixtures.ts";

test("reads a clean file", () => {
  const network = parseNetwork(CLEAN, FILE);
  expect(network).toMatchObject({
    file: FILE,
    shuffle: "roundrobin",
    deploymentMode: "local",
    profile: "devnet4",
    keyScheme: "poseidon",
    generator: "auto",
    activeEpoch: 10,
    genesisOffset: 30,
    secondsPerSlot: 4,
    committeeCount: 1,
    isCommitteeCountStated: false,
    isExpanded: false,
    validatorCount: 3,
    passthrough: { top: {}, config: { keyType: "hash-sig" } },
    warnings: [],
  });
  expect(network.nodes[0]).toMatchObject({
    name: "zeam_0",
    client: "zeam",
    privkey: keyOf(0),
    host: "127.0.0.1",
    ports: { quic: 9001, metrics: 8081, api: 5051 },
    validators: [0, 2],
    isAggregator: true,
  });
  expect(() => network.nodes[0].validators.push(7)).toThrow(TypeError);
});

test("takes the client from before the first underscore", () => {
  const network = networkOf(["lean_node_0", "solo", "my-client.v2_a", "constructor_0"], { clients: { solo: {} } });
  expect(column(network, "client")).toEqual(["lean", "solo", "my-client.v2", "constructor"]);
});

test.each([`0123${"4".repeat(60)}`, `12e45${"0".repeat(59)}`, `${"0".repeat(63)}1`])(
  "keeps the key %s as text",
  (key) => {
    expect(parseNetwork(CLEAN.replace(`"${keyOf(0)}"`, key), FILE).nodes[0].privkey).toBe(key);
  },
);

describe("validator indices", () => {
  const rowsOf = (counts) => counts.map((count) => ({ count }));

  test.each([
    ["roundrobin", [[0, 3, 5], [1], [], [2, 4]], [0, 1, 0, 0]],
    ["none", [[0, 1, 2], [3], [], [4, 5]], [0, 1, 0, 0]],
    [undefined, [[0, 1, 2], [3], [], [4, 5]], [0, 1, 0, 0]],
  ])("shuffle: %s", (shuffle, validators, subnets) => {
    const network = networkOf(rowsOf([3, 1, 0, 2]), { shuffle, config: { attestation_committee_count: 2 } });
    expect(column(network, "validators")).toEqual(validators);
    expect(column(network, "subnet")).toEqual(subnets);
  });

  test("a node's subnet is its first validator's, not its row's position", () => {
    const network = networkOf(rowsOf([2, 1, 1]), { shuffle: "none", config: { attestation_committee_count: 2 } });
    expect(column(network, "subnet")).toEqual([0, 0, 1]);
  });

  test("every index goes to exactly one node", () => {
    const counts = fc.array(fc.nat(6), { maxLength: 8 }).map((rest) => [...rest, 1]);
    const property = fc.property(counts, fc.constantFrom("none", "roundrobin"), (counts, shuffle) => {
      const network = networkOf(rowsOf(counts), { shuffle });
      const hands = column(network, "validators");
      expect(hands.map((hand) => hand.length)).toEqual(counts);
      expect(hands.flat().sort((a, b) => a - b)).toEqual([...Array(network.validatorCount).keys()]);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe("missing fields", () => {
  test("get fixed, unused values and a warning", () => {
    const text = configText(
      [
        { metricsPort: undefined, apiPort: null },
        { metricsPort: 8081, apiPort: 5051, count: undefined },
      ],
      { config: { activeEpoch: undefined } },
    );
    const network = parseNetwork(text, FILE);
    expect(network.activeEpoch).toBe(18);
    expect(network.nodes[0].ports).toEqual({ quic: 9001, metrics: 8082, api: 5052 });
    expect(messagesOf(network.warnings)).toEqual([
      "config.activeEpoch is missing, so it is 18.",
      "sim_0 has no metricsPort, so it gets 8082.",
      "sim_0 has no apiPort, so it gets 5052.",
      "sim_1 has no count, so it gets 1 validator.",
    ]);
  });

  test("httpPort stands in for apiPort", () => {
    const network = networkOf([{ apiPort: undefined, httpPort: 7000 }]);
    expect(network.nodes[0].ports).toMatchObject({ api: 7000, http: 7000 });
    expect(network.warnings).toEqual([]);
  });

  test("ip6 stands in for ip", () => {
    expect(networkOf([{ enrFields: { ip: undefined, ip6: "::1" } }]).nodes[0].host).toBe("::1");
  });
});

describe("our additions", () => {
  test("the command line wins over the file, and keyScheme over the profile", () => {
    const options = { profile: "devnet5-leanvm-b", deploymentMode: "ansible" };
    expect(networkOf([{}], { config: { profile: "devnet5" } }, options)).toMatchObject({
      ...options,
      keyScheme: "blake2s",
      genesisOffset: 360,
    });
    const config = { keyScheme: "blake2s-spec", genesisOffset: 0, generator: "docker", secondsPerSlot: 2 };
    expect(networkOf([{}], { config }, options)).toMatchObject(config);
  });

  test("a row's overrides go on top of its client's", () => {
    const shared = { image: "a/b:1", args: ["-v", 5], env: { A: 1, B: true }, memory: "4g", cpus: 2, user: "1:2" };
    const own = { image: "a/b:2", args: [], env: { B: "{{ x }}" }, memory: "1.5 GiB", cpus: 0.5, mode: "docker" };
    expect(column(networkOf([{}, own, "other_0"], { clients: { sim: shared } }), "overrides")).toEqual([
      { image: "a/b:1", args: ["-v", "5"], env: { A: "1", B: "true" }, memoryBytes: 2 ** 32, cpus: 2, user: "1:2" },
      {
        mode: "docker",
        image: "a/b:2",
        args: [],
        env: { A: "1", B: "{{ x }}" },
        memoryBytes: 3 * 2 ** 29,
        cpus: 0.5,
        user: "1:2",
      },
      {},
    ]);
  });

  test("a row that names only a binary runs it, though its client names an image", () => {
    const network = networkOf([{ binary: "./mine" }], { clients: { sim: { image: "a/b:1" } } });
    expect(network.nodes[0].overrides.mode).toBe("binary");
  });

  test("overrides for a client without nodes are a warning", () => {
    expect(messagesOf(networkOf(["zeam_0"], { clients: { zaem: { cpus: 1 } } }).warnings)).toEqual([
      'No node is of the client in clients.zaem, so it has no effect. Did you mean "zeam"?',
    ]);
  });

  test("ssh, tooling and observability", () => {
    const ssh = { host: "my-alias", user: "deploy", port: 2222 };
    const top = {
      tooling: { host: "203.0.113.9", user: "root" },
      observability: { remoteWrite: "https://u:p@example.org/write", loki: "http://[::1]:3100/push" },
    };
    expect(networkOf([{ ssh }], top)).toMatchObject({ ...top, nodes: [{ ssh }], warnings: [] });
  });
});

describe("the shipped networks", () => {
  const load = (name, options) => loadNetwork(join(PACKAGE_ROOT, name, "genesis/validator-config.yaml"), options);

  test.each(["local-devnet", "ansible-devnet"])("%s has the ten clients, and room for subnets", async (name) => {
    const network = await load(name, { subnets: 8 });
    expect(new Set(column(network, "client")).size).toBe(10);
    expect(network).toMatchObject({ validatorCount: 80, warnings: [] });
  });

  test("ansible-devnet has documentation addresses only", async () => {
    const network = await load("ansible-devnet");
    expect(network.deploymentMode).toBe("ansible");
    for (const host of column(network, "host")) expect(host).toMatch(/^203\.0\.113\./);
  });

  test("sim-devnet has the quick settings", async () => {
    const network = await load("sim-devnet");
    expect(column(network, "name")).toEqual(["sim_0", "sim_1", "sim_2", "sim_3"]);
    expect(network).toMatchObject({ ...QUICK_SIM_SETTINGS, genesisOffset: 1, warnings: [] });
  });
});
