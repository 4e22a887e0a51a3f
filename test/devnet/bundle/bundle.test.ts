import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadNetwork } from "../../../config/load.ts";
import { findSecrets } from "../../../devnet/bundle/secrets.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { GENESIS_FILES } from "../../../genesis/files/names.ts";
import { unpackBundle } from "../../support/archive.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";
import { testPorts } from "../../support/ports.ts";
import { until } from "../../support/until.ts";

// It logs its command line, its environment, the whole config, and every key that it can read.
const LEAKY_PROGRAM = `
const fs = require("node:fs");
const [port, config] = process.argv.slice(1);
console.log("leaky starts", process.argv.slice(1).join(" "));
console.log(JSON.stringify(process.env));
console.log(fs.readFileSync(config + "/validator-config.yaml", "utf8"));
for (const name of fs.readdirSync(config, { recursive: true }).filter((name) => /\\.key$|_sk\\.ssz$/.test(name))) {
  const file = fs.readFileSync(config + "/" + name);
  const bytes = name.endsWith(".key") ? Buffer.from(file.toString().trim(), "hex") : file;
  console.error(name, bytes.toString("hex").toUpperCase(), bytes.toString("base64"), "[" + [...bytes].join(", ") + "]");
}
console.log("the login is", new URL(process.argv.at(-1)).password);
require("node:http").createServer((_, answer) => answer.end("ok")).listen(port, "127.0.0.1");`;

const LEAKY_PLUGIN = `import { readFileSync } from "node:fs";
const keyOf = ({ genesisTime, files }) => (genesisTime ? readFileSync(files.nodeKey, "utf8").trim() : "none");
export default {
  name: "leaky", binary: process.execPath, anySlotTime: true,
  env: () => ({ FROM_PLUGIN: "plugin-value-5" }),
  args: (node) => ["-e", ${JSON.stringify(LEAKY_PROGRAM)}, "--", node.ports.api, node.dirs.config,
    ["--identity", keyOf(node)], ["--wrapped", Buffer.from("08021220" + keyOf(node), "hex").toString("base64")]],
};`;

const TEXTS = [
  "config-value-1",
  "flag-value-2",
  "url-password-3",
  "inherited-value-4",
  "plugin-value-5",
  "loki-password-6",
];

function spellingsOf(bytes) {
  const base64 = [0, 1, 2].map((skipped) => bytes.subarray(skipped, skipped + 18).toString("base64"));
  return [bytes.toString("hex"), bytes.toString("latin1"), [...bytes].join(", "), ...base64];
}

async function secretsOf({ layout }) {
  const keysDir = join(layout.genesisDir, "hash-sig-keys");
  // After the varints 0 and 1023, and the 16 bytes of the parameter.
  const seeds = readdirSync(keysDir).flatMap((name) =>
    name.endsWith("_sk.ssz") ? [readFileSync(join(keysDir, name)).subarray(19, 51)] : [],
  );
  const p2pKeys = (await loadNetwork(layout.configFile)).nodes.map(({ privkey }) => Buffer.from(privkey, "hex"));
  return [...seeds, ...p2pKeys].map(spellingsOf).concat(TEXTS.map((text) => [text]));
}

function leaked(secrets, files) {
  const haystack = Buffer.concat(Object.values(files)).toString("latin1").toLowerCase();
  return secrets.filter((spellings) => spellings.some((text) => haystack.includes(text.toLowerCase())));
}

test("a bundle holds what a bug report needs and no secret: running, stopped, and with a broken config", async () => {
  const [port] = await testPorts(1);
  const args = ["--api-token", "flag-value-2", "--peer", "http://me:url-password-3@127.0.0.1:9/"];
  const net = await testNetwork({
    clients: { sim: 1, leaky: 1 },
    overrides: { leaky: { env: { SETTING: "config-value-1" }, args } },
    files: { "client-cmds/leaky-cmd.mjs": LEAKY_PLUGIN },
    env: { DEPLOY_TOKEN: "inherited-value-4", LEANPOINT_SYNC_DISABLED: "0", LEANPOINT_HOST_PORT: String(port) },
  });
  appendFileSync(net.layout.configFile, 'observability: { loki: "http://me:loki-password-6@127.0.0.1:9/" }\n');
  await net.start();
  await until("the timeline has a slot", () => readdirSync(net.layout.stateDir).includes("timeline.jsonl"));
  const secrets = await secretsOf(net);
  const originals = ["genesis/validator-config.yaml", "data/leaky_0/stdout.log", "data/leaky_0/stderr.log"];
  expect(
    leaked(
      secrets,
      originals.map((path) => Buffer.from(net.read(path))),
    ),
  ).toHaveLength(4 + 2 + TEXTS.length);

  const bundle = async () => {
    const { file, notes } = JSON.parse((await net.ok(["bundle", "--json"])).stdout);
    const files = unpackBundle(file);
    expect(leaked(secrets, files)).toEqual([]);
    return { files, notes: notes.join(), json: (path) => JSON.parse(files[path]) };
  };
  const running = await bundle();
  const { genesisRoot } = net.record().chain;
  for (const name of GENESIS_FILES)
    expect(running.files[`genesis/${name}`]).toEqual(readFileSync(join(net.layout.genesisDir, name)));
  expect(running.json("bundle.json")).toMatchObject({ format: 1, chain: { genesisRoot }, notes: [] });
  expect(running.json("status.json").nodes.map(({ name }) => name)).toEqual(["sim_0", "leaky_0"]);
  expect(running.json("timeline.json").slots.length).toBeGreaterThan(0);
  expect(String(running.files["validator-config.yaml"])).toMatch(/leaky_0.*\n.*privkey: "?<redacted>/);
  expect(String(running.files["logs/leaky_0/stdout.log"])).toContain("the login is <redacted>");
  expect(String(running.files["logs/sim_0/stdout.log"])).toContain(`head 0 (${genesisRoot.slice(2, 10)})`);
  const simCommand = running.json("commands.json").find(({ name }) => name === "sim_0");
  expect(simCommand.args).toEqual(net.record().services[0].spec.args);

  await net.ok(["--stop"]);
  appendFileSync(net.layout.configFile, "validators: twice\n");
  const stopped = await bundle();
  expect(stopped.notes).toMatch(/config is left out.*no status/);
  expect(stopped.json("commands.json")).toContainEqual(simCommand);
  expect(stopped.files["logs/leaky_0/stderr.log"]).toEqual(running.files["logs/leaky_0/stderr.log"]);

  const refused = await net.spin(["bundle", "--out", net.layout.configFile]);
  expect([refused.exitCode, refused.stderr]).toEqual([2, expect.stringContaining("ends in .tar.gz")]);
}, 240_000);

test("a Poseidon key's secret opens its file, and its public parameter is not taken for one", () => {
  const [secret, parameter] = [Buffer.alloc(32, 0xa1), Buffer.alloc(20, 0xb2)];
  const dir = tempDir({
    "genesis/hash-sig-keys/validator_0_sk.ssz": Buffer.concat([secret, parameter, Buffer.alloc(100)]),
    "genesis/hash-sig-keys/validator_0_pk.ssz": Buffer.concat([Buffer.alloc(32, 0xc3), parameter]),
  });
  const { keys } = findSecrets({ layout: layoutOf(dir), variables: {} }, { configFiles: [], services: [] });
  expect(keys).toEqual([`${secret.toString("hex")}b2`]);
});
