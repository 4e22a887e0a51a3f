import { describe, expect, test } from "vitest";
import { parseNetwork } from "../../../config/load.ts";
import { CLEAN, configText, FILE, keyOf, messagesOf, networkOf, problemsOf } from "../fixtures.ts";

const ORDER = "fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141";

test("reports wrong values and clashes at once, each at its line", () => {
  const text = CLEAN.replace("activeEpoch", "activeEpcoh")
    .replace("count: 2", "count: two")
    .replace("ream_0", "zeam_0")
    .replace(keyOf(1), keyOf(0))
    .replace("9002", "9001");
  expect(problemsOf(text).map(({ line, path }) => `${line} ${path}`)).toEqual([
    "4 config.activeEpcoh",
    "15 validators[0].count",
    "16 validators[1].name",
    "17 validators[1].privkey",
    "20 validators[1].enrFields.quic",
  ]);
  expect(() => parseNetwork(text, FILE)).toThrow(
    `${FILE}:15: validators[0].count is "two". Give a whole number from 0 to 4096.\n${FILE}:16: Duplicate name zeam_0: line 7`,
  );
});

test.each([
  ...["../x", "a/b", "a b", "-rf", ".hidden", "a;b", "é_0", "x", "all", "a".repeat(64)].map((name) => [
    { name },
    "name",
    "safe for a file",
  ]),
  [{ name: undefined }, "name", "is missing"],
  [{ privkey: "0".repeat(64) }, "privkey", "off the curve"],
  [{ privkey: ORDER }, "privkey", "off the curve"],
  [{ privkey: keyOf(0).slice(1) }, "privkey", "63 digits long"],
  [{ privkey: "z".repeat(64) }, "privkey", "not hexadecimal"],
  [{ enrFields: { ip: "256.0.0.1" } }, "enrFields.ip", "IPv4"],
  [{ enrFields: { ip: "::1" } }, "enrFields.ip", 'goes under "ip6"'],
  [{ enrFields: { ip: undefined } }, "enrFields.ip", "is missing"],
  [{ enrFields: { ip: null } }, "enrFields.ip", "is empty"],
  [{ enrFields: { ip6: "1.2.3.4" } }, "enrFields.ip6", "IPv6"],
  [{ enrFields: { quic: 65536 } }, "enrFields.quic", "from 1 to 65535"],
  [{ enrFields: { quic: undefined } }, "enrFields.quic", "is missing"],
  [{ enrFields: { extra: "0x123" } }, "enrFields.extra", "even number"],
  [{ enrFields: { extra: [1] } }, "enrFields.extra", "text or a number"],
  [{ enrFields: { secp256k1: "0x12" } }, "enrFields.secp256k1", "made from privkey"],
  [{ apiPort: 0 }, "apiPort", "from 1 to 65535"],
  [{ metricsPort: "8.080" }, "metricsPort", "a port"],
  [{ count: -1 }, "count", "whole number"],
  [{ count: 1.5 }, "count", "whole number"],
  [{ isAggregator: "maybe" }, "isAggregator", "true or false"],
  [{ mode: "dokcer" }, "mode", 'Did you mean "docker"?'],
  [{ image: "a b" }, "image", "an image"],
  [{ args: "-a -b" }, "args", "one word per item"],
  [{ args: ["a\0"] }, "args[0]", "\\u0000"],
  [{ env: { "A=B": 1 } }, 'env["A=B"]', "variable's name"],
  [{ memory: 4 }, "memory", "such as 512m or 4g"],
  [{ cpus: 0 }, "cpus", "cores"],
  [{ ssh: { host: "-oOption=x" } }, "ssh.host", "host name"],
  [{ ssh: { user: "a b" } }, "ssh.user", "user name"],
])("refuses %j", (row, path, words) => {
  expect(problemsOf(configText([row]))).toMatchObject([
    { path: `validators[0].${path}`, message: expect.stringContaining(words) },
  ]);
});

test.each([
  ["", "The file is empty"],
  ["- a", "The file is a list"],
  ["shuffle: none", "validators is missing"],
  ["validators: []", "There are no nodes"],
  [configText([{ count: 0 }]), "There are no validators"],
  [configText([{}], { shuffle: { mode: "none" } }), "shuffle is a mapping"],
  [configText([{}], { config: { activeEpoch: 33 } }), "from 1 to 32"],
  [configText([{}], { tooling: { user: "root" } }), "tooling.host is missing"],
])("refuses file %#", (text, words) => {
  expect(messagesOf(problemsOf(text))).toEqual([expect.stringContaining(words)]);
});

test("never shows a damaged key or a URL's password", () => {
  const problems = problemsOf(configText([{ privkey: `${keyOf(0)}0` }], { observability: { loki: "u:hunter2@host" } }));
  expect(problems).toHaveLength(2);
  expect(JSON.stringify(problems)).not.toMatch(/ab0000|hunter2/);
});

describe("clashes", () => {
  test("a port in two roles names both nodes", () => {
    expect(messagesOf(problemsOf(configText([{}, { apiPort: 8081 }])))).toEqual([
      "sim_1 (apiPort) and sim_0 (metricsPort, line 10) both use TCP port 8081 on 127.0.0.1. Give one of them another port.",
    ]);
  });

  test.each([
    ["names that differ in case", ["sim_0", "SIM_0"]],
    ["one key in two spellings", [{}, { privkey: `0x${keyOf(0).toUpperCase()}` }]],
    [
      "one IPv6 address in two spellings",
      ["::1", "0:0::0001"].map((ip6) => ({ enrFields: { ip: undefined, ip6, quic: 1 } })),
    ],
    [
      "one SSH host under two IPs",
      [1, 2].map((n) => ({ enrFields: { ip: `10.0.0.${n}`, quic: 1 }, ssh: { host: "box" } })),
    ],
  ])("%s", (_, rows) => expect(problemsOf(configText(rows))).toHaveLength(1));

  test("one number may serve a node's API and metrics, or TCP and UDP", () => {
    expect(networkOf([{ apiPort: 8081, httpPort: 8081 }, { enrFields: { quic: 8081 } }]).warnings).toEqual([]);
  });

  test("equal ports on different hosts are valid, with a warning in a local run", () => {
    const rows = [1, 2].map((n) => ({ enrFields: { ip: `203.0.113.${n}`, quic: 9001 } }));
    expect(networkOf(rows, { deployment_mode: "ansible" }).warnings).toEqual([]);
    expect(messagesOf(networkOf(rows).warnings)).toEqual([expect.stringContaining("both use UDP port 9001")]);
  });
});

describe("unknown fields", () => {
  test.each([
    [{}, { shufle: "none" }, "shufle", "shuffle"],
    [
      {},
      { config: { attestationCommitteeCount: 2 } },
      "config.attestationCommitteeCount",
      "attestation_committee_count",
    ],
    [{}, { clients: { sim: { imgae: "x" } } }, "clients.sim.imgae", "image"],
    [{}, { tooling: { hots: "x" } }, "tooling.hots", "host"],
    [{}, { observability: { remote_write: "x" } }, "observability.remote_write", "remoteWrite"],
    [{ cuont: 2 }, {}, "validators[0].cuont", "count"],
    [{ isAgregator: true }, {}, "validators[0].isAgregator", "isAggregator"],
    [{ privkey: undefined, privKey: keyOf(0) }, {}, "validators[0].privKey", "privkey"],
    [{ enrFields: { quic: undefined, quick: 1 } }, {}, "validators[0].enrFields.quick", "quic"],
    [{ ssh: { prot: 22 } }, {}, "validators[0].ssh.prot", "port"],
  ])("a near miss is one error, with the allowed keys: %j %j", (row, top, path, meant) => {
    const message = expect.stringMatching(new RegExp(`Did you mean "${meant}"\\? Known here: .*${meant}`));
    expect(problemsOf(configText([row], top))).toMatchObject([{ path, message }]);
  });

  test("a spelling that only some clients read is refused for that reason", () => {
    const message = expect.stringMatching(/^Some clients read "is_aggregator".* Write "isAggregator"/);
    const problems = problemsOf(configText([{ is_aggregator: true }]));
    expect(problems).toMatchObject([{ path: "validators[0].is_aggregator", message }]);
  });

  test("any other is a warning that says what becomes of it", () => {
    const row = { xmssDir: "keys", enrFields: { extra: 1 }, ssh: { password: "x" } };
    expect(messagesOf(networkOf([row], { activeEpoch: 3 }).warnings)).toEqual([
      'Unknown field "activeEpoch" at the top level. It reaches the clients unchanged. For spin-node to read it, put it under "config".',
      'Unknown field "extra" in validators[0].enrFields. It goes into the node\'s record.',
      'Unknown field "xmssDir" in validators[0]. It reaches the clients unchanged.',
      'Unknown field "password" in validators[0].ssh. It is ignored. Known here: host, user, port.',
    ]);
  });

  test("obsolete fields and standard record keys pass in silence", () => {
    expect(networkOf([{ keyType: "hash-sig", hashSigKeyIndex: 0, enrFields: { quic6: 1 } }]).warnings).toEqual([]);
  });
});
