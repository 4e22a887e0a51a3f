import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadNetwork, parseNetwork } from "../../../config/load.ts";
import { tempDir } from "../../support/folders.ts";
import { CLEAN, configText, FILE, keyOf, networkOf, problemsOf, SAVED_AS } from "../fixtures.ts";

const clean = parseNetwork(CLEAN, FILE);
const NAME = "mon réseau/validator config.yaml";
const load = (bytes) => loadNetwork(join(tempDir({ [NAME]: bytes }), NAME));

test.each(Object.entries(SAVED_AS))("%s gives the clean result, and the same lines", async (_, save) => {
  expect({ ...(await load(save(CLEAN))), file: FILE }).toEqual(clean);
  await expect(load(save(CLEAN.replace("9002", "x")))).rejects.toMatchObject({ problems: [{ line: 20 }] });
});

const MERGED = `shuffle: roundrobin
config: { activeEpoch: 10, keyType: "hash-sig" }
x-templates:
  enr: &enr { ip: &ip 127.0.0.1, quic: 1 }
  row: &row { count: 1, isAggregator: false }
  first: &first { count: 2, isAggregator: true }
validators:
  - { name: zeam_0, privkey: ${keyOf(0)}, enrFields: { quic: 9001, <<: *enr }, metricsPort: 8081, apiPort: 5051, <<: [*first, *row] }
  - { <<: *row, name: ream_0, privkey: ${keyOf(1)}, enrFields: { ip: *ip, quic: 9002 }, metricsPort: 8082, apiPort: 5052 }
`;

test.each([
  ["0x and upper-case keys", CLEAN.replace(`"${keyOf(0)}"`, `0x${keyOf(0).toUpperCase()}`)],
  ["quoted numbers", CLEAN.replaceAll(/: (\d+)$/gm, ': "$1"')],
  ["True and no", CLEAN.replace("true", "True").replace("false", "no")],
  ["yes and OFF", CLEAN.replace("true", '"yes"').replace("false", "OFF")],
  ["document markers", `%YAML 1.1\n---\n${CLEAN}---\n# the end\n`],
  ["tags", CLEAN.replace("count: 2", "count: !!int 2")],
  ["anchors and merge keys", MERGED],
  ["empty optional fields", `${CLEAN}    image:\n    ssh: ~\nclients:\n`],
])("%s give the clean result", (_, text) => expect(parseNetwork(text, FILE)).toEqual(clean));

test.each([
  ["a tab", CLEAN.replace("    count: 2", "\tcount: 2"), 15, "indented with a tab"],
  ["a non-breaking space", CLEAN.replace("    count: 2", "\u00a0\u00a0  count: 2"), 15, "non-breaking"],
  ["a duplicate key", `${CLEAN}    count: 3\n`, 25, 'Duplicate key "count": line 24'],
  ["a second document", `${CLEAN}---\nshuffle: none\n`, 26, "second YAML document"],
  ["an unknown alias", CLEAN.replace("count: 2", "count: *two"), 15, '"*two" has no finished anchor'],
  ["an alias inside its anchor", `${CLEAN}loop: &a [*a]\n`, 25, '"*a" has no finished anchor'],
  ["a merge of text", `${CLEAN}    <<: text\n`, 25, "merge key"],
  ["a custom tag", CLEAN.replace("count: 2", "count: !env N"), 15, '"!env" has no meaning'],
  ["curly quotes", CLEAN.replace('"zeam_0"', "“zeam_0”"), 7, "straight quotes"],
  ["a missing space", CLEAN.replace("metricsPort: 8081", "metricsPort:8081"), 12, "space after the colon"],
  ["an unquoted template", `${CLEAN}    binary: {{ x }}\n`, 25, "Quote a value"],
  ["binary data", "\x7fELF\0\0", 1, "not text"],
])("%s is refused with its line and cause", (_, text, line, words) => {
  expect(problemsOf(text)).toMatchObject([{ line, message: expect.stringContaining(words) }]);
});

test("a legacy code page in a value is refused, since its meaning is unknown", async () => {
  const bytes = Buffer.from(`${CLEAN}    binary: /home/rené/node\n`, "latin1");
  await expect(load(bytes)).rejects.toThrow(/:25: .* Save the file as UTF-8/);
});

test("a missing file and a folder are config errors", async () => {
  const dir = tempDir();
  await expect(loadNetwork(join(dir, "x.yaml"))).rejects.toMatchObject({
    code: "invalid-config",
    message: expect.stringContaining("does not exist"),
  });
  await expect(loadNetwork(dir)).rejects.toThrow("This is a folder");
});

describe("limits", () => {
  const padded = (bytes) => `${CLEAN}#`.padEnd(bytes - 1, "x");

  test("10 MB", async () => {
    expect((await load(padded(10 * 2 ** 20))).validatorCount).toBe(3);
    await expect(load(padded(10 * 2 ** 20 + 1))).rejects.toThrow("limit of 10 MB");
  });

  test("4096 validators", () => {
    expect(networkOf([{ count: 4095 }, {}]).validatorCount).toBe(4096);
    expect(problemsOf(configText([{ count: 4096 }, {}]))[0].message).toContain(
      "4097 validators, and the spec's limit is 4096",
    );
  });

  test("too many rows are refused before they are parsed", () => {
    expect(problemsOf(`[ not YAML\n${"  privkey: a\n".repeat(4097)}`)[0].message).toContain("4097 nodes");
  });

  test.each([
    ["values", "x", 9],
    ["text", "x".repeat(2 ** 20), 2],
  ])("aliases that multiply %s", (_, leaf, width) => {
    const levels = Array.from({ length: 20 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(width).fill(`*a${n}`)}]`);
    expect(problemsOf(`a0: &a0 ${leaf}\n${levels.join("\n")}`)[0].message).toContain("limit of 250000 values or 10 MB");
  });

  test.each([
    ["brackets", "[".repeat(1e6)],
    ["dashes", "- ".repeat(1e6)],
    ["aliases", `a0: &a0 x\n${Array.from({ length: 99 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}]`).join("\n")}`],
  ])("nesting by %s", (_, text) => expect(problemsOf(text)[0].message).toContain("limit of 32 levels"));
});
