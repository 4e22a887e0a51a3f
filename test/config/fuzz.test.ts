import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ConfigError, parseNetwork } from "../../config/load.ts";
import type { Network } from "../../config/network.ts";
import { chooseAggregators } from "../../config/nodes/aggregators.ts";
import { renameNodes } from "../../config/render/rename.ts";
import { renderRedactedConfig, renderResolvedConfig } from "../../config/render/resolved-config.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import { CLEAN, configText, FILE } from "./fixtures.ts";

const RUNS = { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const FULL = `${CLEAN}    ssh: &ssh { host: box, port: 22 }
    own: [a, { b: "1" }]
clients:
  zeam: { args: [-v], env: { A: 1 }, memory: 4g, cpus: 2 }
tooling: { <<: *ssh, user: root }
observability: { loki: "http://example.org" }
`;
const PIECES = [
  ..."\n\t\r\0\\\"'#:-?,[]{}|>%@`&*!~ \ufeff\u2028\u0085",
  ": ",
  "- ",
  "\n---\n",
  "<<: ",
  "*ssh",
  "&a ",
  "!!binary ",
  "__proto__",
  "constructor",
  "1e999",
  "null",
  "\n    x: ",
];

/** Either a refusal with lines, or a network from which every output can be made. */
function expectOrderly(bytes, subnets) {
  let network: Network;
  try {
    network = chooseAggregators(parseNetwork(decodeText(bytes), FILE, { subnets }), {});
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    expect(error.problems.length).toBeGreaterThan(0);
    for (const { line, message } of error.problems) expect(`${line}: ${message}`).toMatch(/^[1-9]\d*: \P{Cc}+$/u);
    return;
  }
  const reread = parseNetwork(renderResolvedConfig(network), FILE);
  const forClients = ({ nodes, passthrough }) => [
    passthrough,
    nodes.map(({ overrides, ssh, passthroughYaml, ...node }) => node),
  ];
  expect(forClients(reread)).toEqual(forClients(network));
  expect(parse(renderRedactedConfig(network), { schema: "failsafe" }).validators).toHaveLength(network.nodes.length);
  if (network.isExpanded) return;
  const renamed = renameNodes(bytes, FILE, new Map([[network.nodes[0].name, "new_9"]]));
  expect(parseNetwork(decodeText(renamed), FILE).nodes[0].name).toBe("new_9");
}

test("random bytes", () =>
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => expectOrderly(bytes)),
    RUNS,
  ));

test("random edits of a valid file", () => {
  const edit = fc.tuple(fc.nat(FULL.length), fc.nat(12), fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }));
  const property = fc.property(
    fc.array(fc.noBias(edit), { minLength: 1, maxLength: 2 }),
    fc.constantFrom(undefined, 3),
    (edits, subnets) => {
      const text = edits.reduce(
        (text, [at, cut, pieces]) => text.slice(0, at) + pieces.join("") + text.slice(at + cut),
        FULL,
      );
      expectOrderly(Buffer.from(text), subnets);
    },
  );
  fc.assert(property, RUNS);
});

test("random values in any field", () => {
  const text = fc
    .array(fc.oneof(fc.constantFrom(...PIECES), fc.string()), { maxLength: 3 })
    .map((pieces) => pieces.join(""));
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.array(text), fc.dictionary(text, text));
  const name = fc.oneof(
    text,
    fc.constantFrom("own", "name", "enrFields", "devnet", "args", "env", "ssh", "clients", "config"),
  );
  const property = fc.property(fc.nat(3), name, value, (place, name, value) => {
    const field = { [name]: value };
    const [row, top] = [
      [field, {}],
      [{ enrFields: field }, {}],
      [{}, field],
      [{}, { config: field }],
    ][place];
    expectOrderly(Buffer.from(configText([row], top)));
  });
  fc.assert(property, RUNS);
});
