import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseNetwork } from "../../../config/load.ts";
import { chooseAggregators } from "../../../config/nodes/aggregators.ts";
import { renderRedactedConfig, renderResolvedConfig } from "../../../config/render/resolved-config.ts";
import { CLEAN, FILE, keyOf, networkOf } from "../fixtures.ts";

test("the resolved config is plain, with the aggregator set and without our additions", () => {
  const row = { privkey: `0x${keyOf(0).toUpperCase()}`, count: "2", devnet: 1, cpus: 1, ssh: { user: "me" } };
  const top = { config: { profile: "devnet5" }, clients: { sim: { image: "a:b" } }, tooling: { host: "box" } };
  expect(renderResolvedConfig(chooseAggregators(networkOf([row], top), {}))).toBe(`shuffle: roundrobin
deployment_mode: local
config:
  activeEpoch: 18
validators:
  - name: "sim_0"
    privkey: "${keyOf(0)}"
    enrFields:
      ip: "127.0.0.1"
      quic: 9001
    metricsPort: 8081
    apiPort: 6051
    devnet: "1"
    isAggregator: true
    count: 2
`);
});

test("unknown fields keep their text and their quotes", () => {
  const lines = `    octal: 0123
    float: 12e45
    quoted: "0123"
    answer: yes
    nothing:
    peers: [1.0, "a, b"]
    nested:
      deep: 0x1F
`;
  const text = `${CLEAN.replace("validators:", "  forkId: 00ff\nepoch: 1e3\nvalidators:")}${lines}`;
  const network = parseNetwork(text, FILE);
  expect(network.nodes[1].passthrough).toMatchObject({ octal: "0123", float: "12e45", nested: { deep: "0x1F" } });
  expect(renderResolvedConfig(network)).toContain(`    count: 1\n${lines}`);
  expect(renderResolvedConfig(network)).toContain('  keyType: "hash-sig"\n  forkId: 00ff\nepoch: 1e3\nvalidators:');
});

test("a list in a row takes one line, since a line parser starts a node at every dash", () => {
  const text = `${CLEAN}    peers:\n      - a\n      - b\n    motd: |\n      - one\n\n      - two\n`;
  expect(renderResolvedConfig(parseNetwork(text, FILE))).toContain(
    '    peers: [a, b]\n    motd: "- one\\n\\n- two\\n"\n',
  );
});

test("an expanded config reads back as the same nodes", () => {
  const rows = [
    { name: "zeam_0", count: 2, enrFields: { seq: 3, extra: "0x01" } },
    { name: "ream_0", own: [{ a: "b" }] },
  ];
  const network = chooseAggregators(networkOf(rows, {}, { subnets: 3 }), {});
  const reread = parseNetwork(renderResolvedConfig(network), FILE, { subnets: 3 });
  expect(reread.nodes).toEqual(network.nodes);
  expect(reread.committeeCount).toBe(3);
});

test("the redacted config shows the settings and no secret", () => {
  const args = ["--url", "http://me:s3cret@host/x?k=s3cret", "--api-token", "s3cret", "--jwt=s3cret", keyOf(5), "-v"];
  const row = { args, env: { TOKEN: "s3cret" }, own: { deep: "s3cret" }, image: "a:b", ssh: { user: "me" } };
  const top = {
    observability: { loki: "https://me:s3@cret@example.org/push" },
    mine: "s3cret",
    config: { its: "s3cret" },
  };
  const text = renderRedactedConfig(networkOf([row], top));
  expect(text).not.toMatch(/cret|[\da-f]{64}/);
  expect(parse(text)).toMatchObject({
    config: { profile: "devnet4", secondsPerSlot: 4 },
    observability: { loki: "https://<redacted>@example.org/push" },
    validators: [
      {
        name: "sim_0",
        image: "a:b",
        ssh: { user: "me" },
        env: { TOKEN: "<redacted>" },
        args: [
          "--url",
          "http://<redacted>@host/x?<redacted>",
          "--api-token",
          "<redacted>",
          "--jwt=<redacted>",
          "<redacted>",
          "-v",
        ],
      },
    ],
  });
});
