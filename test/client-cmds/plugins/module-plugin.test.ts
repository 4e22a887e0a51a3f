import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { pluginFolder } from "../support.ts";

const withFields = (...lines) =>
  [
    'import { defineClient } from "spin-node";',
    "",
    "export default defineClient({",
    '  name: "x",',
    ...lines,
    "});",
  ].join("\n");
const PLAIN = withFields('images: "x:1",', 'args: (node) => ["--id", node.name],');

test.each([
  ["x-cmd.ts", PLAIN.replace("(node)", '(node: import("spin-node").ClientNode)'), {}],
  ["x-cmd.mjs", PLAIN, {}],
  ["x-cmd.js", PLAIN, { "package.json": '{"type":"module"}' }],
  [
    "x-cmd.js",
    'module.exports = require("spin-node").defineClient({ name: "x", images: "x:1", args: (n) => ["--id", n.name] })',
    {},
  ],
  ["x-cmd.ts", `\uFEFF${PLAIN.replaceAll("\n", "\r\n")}`, {}],
  [
    "x-cmd.ts",
    `import { basename } from "node:path"; import id from "id";\n${PLAIN.replace('"--id"', "basename(id)")}`,
    { "node_modules/id/index.js": 'module.exports = "/--id"' },
  ],
  ["x-cmd.ts", 'export { default } from "./lib/x.ts";', { "client-cmds/lib/x.ts": PLAIN }],
  ["x-cmd.mjs", 'export { default } from "./lib/x.mjs";', { "client-cmds/lib/x.mjs": PLAIN }],
])("%s loads from a folder with no node_modules, and leaves it as it was (%#)", async (name, source, more) => {
  const { dir, file, load, launch } = pluginFolder(name, source, more);
  const before = readdirSync(dir, { recursive: true });
  expect(await load()).toMatchObject({ name: "x", origin: file, overridesBuiltIn: false, isStandIn: false });
  expect(await launch()).toMatchObject({ program: { mode: "docker", image: "x:1" }, args: ["--id", "x_0"] });
  expect(readdirSync(dir, { recursive: true })).toEqual(before);
});

test("every field of a definition reaches the launch", async () => {
  const source = withFields(
    'images: { devnet4: { amd64: "x:amd", arm64: "x:arm" } }, docker: { init: true }, anySlotTime: true,',
    "needsAllKeys: true, api: { lacksFinalizedBlock: true },",
    'args: (n) => [0, false, null, "", ["--url", n.checkpointSyncUrl], ["--empty", ""], ["--colour", n.fields.colour], n.secondsPerSlot],',
    "env: (n) => ({ PORT: n.ports.api, UNSET: undefined }),",
    'files: (n) => ({ "etc/x.conf": "time=" + n.genesisTime }),',
    'links: (n) => ({ "etc/peers": n.files.nodes, [n.keyForm]: n.rows.map((row) => row.name).join() }),',
    'extraPorts: (n) => [{ port: 7000 + n.instance, protocol: "tcp", role: "admin" }],',
    'warnings: () => [false, "Mind the gap."],',
  );
  const { load, launch } = pluginFolder("x-cmd.ts", source);
  expect(await load()).toMatchObject({ needsAllKeys: true, api: { lacksFinalizedBlock: true } });
  const row = { colour: "red", count: 0 };
  const changes = {
    row,
    rows: [{ name: "x_1" }],
    top: { config: { secondsPerSlot: 2 } },
    architecture: "arm64",
    genesisTime: 5,
  };
  expect(await launch(changes)).toEqual({
    joinsAllSubnets: false,
    program: { mode: "docker", image: "x:arm", options: { init: true } },
    args: ["0", "--empty", "", "--colour", "red", "2"],
    env: { PORT: "5001" },
    files: { "etc/x.conf": "time=5" },
    links: { "etc/peers": "/config/nodes.yaml", dual: "x_1,x_0" },
    extraPorts: [{ port: 7001, protocol: "tcp", role: "admin" }],
    warnings: ["Mind the gap."],
  });
});

test("a client with only a binary runs as one", async () => {
  const { launch } = pluginFolder("x-cmd.ts", withFields('binary: "x",', "args: () => [],"));
  expect((await launch()).program).toEqual({ mode: "binary", command: "x" });
});

describe("a broken module names its file, line and cause", () => {
  const image = 'images: "x:1",';
  test.each([
    ["a syntax error", withFields(image, "args: () => [,"), 7, /^Unexpected token/],
    ["a throw at load", "// first\n\nconst n: number = 1;\nthrow new Error('no luck');", 4, /^no luck$/],
    ["a missing import", `\n\nimport x from "not-there";\nx();\n${PLAIN}`, 3, /^Cannot find module 'not-there'$/],
    ["no default export", "export const name = 'x';", 1, /exports no client/],
    ["an empty file", "", 1, /exports no client/],
    ["another name", PLAIN.replace('"x"', '"y"'), 4, /its name is "y", but the file is named for "x"/],
    ["a misspelt field", withFields(image, "arg: () => [],"), 6, /arg is not known. Did you mean "args"\?/],
    ["a misspelt option", withFields(image, "args: () => [],", "docker: {", "usr: 'a' },"), 8, /^docker.usr .* "user"/],
    ["an unknown profile", withFields("images: { devnet9: 'x' },", "args: () => [],"), 5, /^images.devnet9 .*devnet4/],
    ["args that are not a function", withFields(image, "args: [],"), 6, /^args is a list. Give a function/],
    ["args that throw", withFields(image, "args: (node) => [", "node.port.api],"), 7, /Cannot read .*'api'/],
    ["args that return nothing", withFields(image, "args: () => {},"), 6, /^args is missing. Give a list/],
    ["async args", withFields(image, "args: async () => { throw 1; },"), 6, /must not be async/],
    [
      "an argument that is no word",
      withFields(image, "args: (n) => ['a', n.ports],"),
      6,
      /^args\[1\] is a mapping. Give a string/,
    ],
    [
      "a file outside its folder",
      withFields(image, "args: () => [],", "files: () => ({ '../a': '' }),"),
      7,
      /inside the node's data/,
    ],
    [
      "a link outside its folder",
      withFields(image, "args: () => [],", "links: () => ({ '/a': 'b' }),"),
      7,
      /inside the node's data/,
    ],
  ])("%s", async (_, source, line, cause) => {
    const { file, launch } = pluginFolder("x-cmd.ts", source);
    const error = await launch().catch((thrown) => thrown);
    const place = `${file}:${line}: `;
    expect(error.code).toBe("invalid-plugin");
    expect(error.message.slice(0, place.length)).toBe(place);
    expect(error.message.slice(place.length)).toMatch(cause);
  });

  test("a syntax error in a file that it imports", async () => {
    const { launch } = pluginFolder("x-cmd.ts", `import "./lib.ts";\n${PLAIN}`, {
      "client-cmds/lib.ts": "\n\nlet = = 1",
    });
    await expect(launch()).rejects.toThrow(/x-cmd\.ts:1: .*lib\.ts:3/);
  });
});

test("a misspelt field of the node is a warning with its line, and one that is only unset is not", async () => {
  const source = withFields(
    'images: "x:1", warnings: () => ["Its own."],',
    'args: (node) => [["--quic-port", node.ports.p2p],',
    '  ["--url", node.checkpointSyncUrl], ["--own", node.dirs.ownConfig], ["--colour", node.fields.colour]],',
    "env: ({ isAgregator, ...rest }) => ({ ROLE: isAgregator, ALL: JSON.stringify(rest.files) }),",
  );
  const { file, launch } = pluginFolder("x-cmd.ts", source);
  const effect = "so that is undefined, and a flag with it is left out.";
  expect((await launch()).warnings).toEqual([
    "Its own.",
    `${file}:8: node has no "isAgregator", ${effect} Did you mean "isAggregator"?`,
    `${file}:6: node.ports has no "p2p", ${effect} It has quic, api, metrics.`,
  ]);
});
