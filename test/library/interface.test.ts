import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import * as library from "../../index.ts";
import { reservePorts } from "../../library/reserve-ports.ts";
import { generateGenesis as generateGenesisCommand } from "../support/cli.ts";
import { readProjectFile } from "../support/docs.ts";
import { tempDir } from "../support/folders.ts";

const { generateGenesis, loadNetwork, SpinNodeError, startDevnet } = library;
const SIM_CONFIG = readProjectFile("sim-devnet/genesis/validator-config.yaml").replace("Epoch: 13", "Epoch: 6");
const folderWith = (text) => tempDir({ "genesis/validator-config.yaml": text });

test("the package exports exactly these names, and the manual explains each of them and each error code", () => {
  const values = ["SpinNodeError", "defineClient", "generateGenesis", "loadNetwork", "startDevnet"];
  const types = [
    ...["Argument", "ClientDefinition", "ClientNode", "Devnet", "DevnetNode", "DevnetOptions", "ErrorCode"],
    ...["Genesis", "GenesisOptions", "Network", "NetworkOptions", "Status"],
  ];
  expect(Object.keys(library).sort()).toEqual(values);
  const declared = readFileSync(builtFile("index.d.ts"), "utf8").matchAll(
    /^export .*?(?:\{(.*)\} from|function (\w+))/gm,
  );
  const names = [...declared].flatMap(([, list, name]) => name ?? list.match(/\b(?!type\b)\w+/g));
  expect(names.sort()).toEqual([...values, ...types].sort());

  const codes = readProjectFile("base/errors.ts")
    .split("export class")[0]
    .match(/(?<=")[a-z][a-z-]+(?=")/g);
  const spans = readProjectFile("docs/library.md")
    .replaceAll(/^```.*?^```/gms, "")
    .match(/`[^`]+`/g)
    .join(" ");
  expect([...names, ...codes].filter((name) => !new RegExp(`\\b${name}\\b`).test(spans))).toEqual([]);
});

test("importing it loads two small modules and no package", async () => {
  const lazy = ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined);
  const { metafile } = await build({
    entryPoints: [builtFile("index.js")],
    absWorkingDir: builtFile(""),
    ...{ bundle: true, write: false, metafile: true, platform: "node", format: "esm" },
    plugins: [{ name: "lazy", setup: (bundler) => bundler.onResolve({ filter: /./ }, lazy) }],
  });
  expect(Object.keys(metafile.inputs).sort()).toEqual(["base/errors.js", "client-cmds/define-client.js", "index.js"]);
});

test.each([
  [undefined, "invalid-usage", "options is missing. Give an object with any of"],
  [{}, "invalid-usage", "Give either clients"],
  [{ client: ["sim"] }, "invalid-usage", 'Did you mean "clients"?'],
  [{ clients: "sim" }, "invalid-usage", 'options.clients is "sim". Give an array of strings.'],
  [{ clients: [] }, "invalid-usage", "at least one client"],
  [{ clients: ["sim:0"] }, "invalid-usage", "CLIENT:NODES"],
  [{ clients: ["simm"] }, "invalid-usage", 'Did you mean "sim"?'],
  [{ clients: ["sim"], signal: true }, "invalid-usage", "options.signal is true. Give an AbortSignal."],
  [{ clients: ["sim"], config: { activeEpoc: 3 } }, "invalid-config", "activeEpoch"],
  [{ clients: ["sim"], config: { activeEpoc: 3 } }, "invalid-config", "The option config: Unknown field"],
  [{ clients: ["mine"] }, "invalid-usage", "in a folder of the option clientDirs"],
  [{ clients: ["sim"], binaries: { sim: "/no/such/sim" } }, "binary-missing", "/no/such/sim"],
  [{ clients: ["sim"], signal: AbortSignal.abort("enough") }, "aborted", "enough"],
  [{ clients: ["sim"], env: { TMPDIR: "/no/such/folder" } }, "system-error", "ENOENT"],
  [{ networkDir: "no/such/folder" }, "invalid-usage", "does not exist"],
])("startDevnet(%j) fails with %s", async (options, code, words) => {
  const error = await startDevnet(options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SpinNodeError);
  expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
});

test("the error of a failed start does not point into the folder that it removed", async () => {
  const binary = join(tempDir({ mine: "#!/bin/sh\necho no luck; exit 3\n" }), "mine");
  chmodSync(binary, 0o755);
  const { message } = await startDevnet({ clients: ["sim"], binaries: { sim: binary } }).catch((thrown) => thrown);
  expect(message).toContain("no luck");
  expect(message).not.toContain("spin-node-devnet-");
});

test("a network for remote hosts is refused", async () => {
  const networkDir = folderWith(SIM_CONFIG.replace("deployment_mode: local", "deployment_mode: ansible"));
  await expect(startDevnet({ networkDir })).rejects.toThrow("this machine only");
});

test("loadNetwork describes a folder or a file, without its keys", async () => {
  const dir = folderWith(SIM_CONFIG);
  const network = await loadNetwork(dir, { subnets: 2 });
  expect(network).toEqual(await loadNetwork(join(dir, "genesis/validator-config.yaml"), { subnets: 2 }));
  expect(network.nodes[1]).toEqual({
    ...{ name: "sim_1", client: "sim", host: "127.0.0.1", validators: [1], subnet: 1 },
    isAggregator: expect.any(Boolean),
    ports: { quic: 9202, api: 5252, metrics: 8282 },
  });
  expect(network.nodes.flatMap((node) => (node.isAggregator ? [node.subnet] : [])).sort()).toEqual([0, 1]);
  await expect(loadNetwork(folderWith("validators: 3"))).rejects.toMatchObject({ code: "invalid-config" });
});

test("generateGenesis gives what the command gives", async () => {
  const flags = ["--genesis-time", "1800000000", "--seed", "c0ffee", "--json"];
  const [genesis, { stdout }] = await Promise.all([
    generateGenesis({ networkDir: folderWith(SIM_CONFIG), genesisTime: 1.8e9, seed: Buffer.from("c0ffee", "hex") }),
    generateGenesisCommand([join(folderWith(SIM_CONFIG), "genesis"), ...flags]),
  ]);
  expect(genesis).toEqual(JSON.parse(stdout));
});

test("keyLife sets the life of a genesis's keys, and a bad one is refused", async () => {
  const networkDir = folderWith(SIM_CONFIG);
  await expect(generateGenesis({ networkDir, keyLife: "1y" })).rejects.toMatchObject({
    code: "invalid-usage",
    message: expect.stringContaining("90m"),
  });
  await generateGenesis({ networkDir, keyLife: "2m", keyCache: false });
  expect(readFileSync(join(networkDir, "genesis/config.yaml"), "utf8")).toContain("ACTIVE_EPOCH: 7\n");
});

test("reservations never share a port, though nothing listens on theirs", async () => {
  // Random picks of so many would meet hundreds of times.
  const reservations = await Promise.all(Array.from({ length: 60 }, () => reservePorts(31)));
  for (const { release } of reservations) release();
  expect(new Set(reservations.flatMap(({ ports }) => ports)).size).toBe(60 * 31);
});
