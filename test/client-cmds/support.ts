import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { loadClients } from "../../client-cmds/registry.ts";
import { parseNetwork } from "../../config/load.ts";
import { lacksVectors, tempDir, VECTORS } from "../support/folders.ts";

export const keyOf = (row) => String(row + 1).padStart(64, "a");

/** A network from rows such as `{ name: "x_0", count: 2 }`. Row i gets the ports 9000 + i, 5000 + i and 8000 + i. */
export function networkOf(rows, { config = {}, file = "/net/genesis/validator-config.yaml", ...top } = {}) {
  const validators = rows.map(({ ip = "127.0.0.1", quic, ...row }, at) => ({
    privkey: keyOf(at),
    enrFields: { ip, quic: quic ?? 9000 + at },
    apiPort: 5000 + at,
    metricsPort: 8000 + at,
    count: 1,
    ...row,
  }));
  return parseNetwork(JSON.stringify({ config: { activeEpoch: 18, ...config }, validators, ...top }, null, 1), file);
}

export function requestFor(network, { name = network.nodes[0].name, variables, ...changes } = {}) {
  return {
    network,
    node: network.nodes.find((node) => node.name === name),
    architecture: "amd64",
    isOnThisMachine: network.deploymentMode === "local",
    machineOf: ({ host }) => (network.deploymentMode === "local" ? "" : host),
    configDir: "/net/staged",
    dataDir: `/net/data/${name}`,
    cwd: "/",
    keyForm: "dual",
    metrics: false,
    variables: { PATH: process.env.PATH, ...variables },
    ...changes,
  };
}

export async function builtIn(name) {
  return (await loadClients({ networkDir: "/nonexistent", cwd: "/nonexistent" })).get(name);
}

/** Launches the one node of a network of one row. `top` is the rest of the file. */
export async function launchRow(row, { top, ...changes } = {}) {
  const network = networkOf([row], top);
  return (await builtIn(network.nodes[0].client)).launch(requestFor(network, changes));
}

/** A network folder with a space in its name and one plugin, and a way to launch that client's first node. */
export function pluginFolder(fileName, source, moreFiles = {}) {
  const files = Object.entries({ [`client-cmds/${fileName}`]: source, ...moreFiles });
  const dir = join(tempDir(Object.fromEntries(files.map(([path, text]) => [`my net/${path}`, text]))), "my net");
  const client = fileName.replace(/-cmd\..*/, "");
  const load = async () => (await loadClients({ networkDir: dir, cwd: dir })).get(client);
  const paths = { configDir: join(dir, "staged"), dataDir: join(dir, `data/${client}_0`) };
  async function launch({ row, rows = [], top, ...changes } = {}) {
    const file = join(dir, "genesis/validator-config.yaml");
    const network = networkOf([...rows, { name: `${client}_0`, ...row }], { file, ...top });
    return (await load()).launch(requestFor(network, { name: `${client}_0`, cwd: dir, ...paths, ...changes }));
  }
  return { dir, file: join(dir, "client-cmds", fileName), ...paths, load, launch };
}

/** The word after a flag. */
export const valueOfFlag = ({ args }, flag) => (args.includes(flag) ? args[args.indexOf(flag) + 1] : undefined);

/** What lean-quickstart's scripts emit. */
export const UPSTREAM_CASES = lacksVectors
  ? []
  : JSON.parse(readFileSync(join(VECTORS, "upstream-command-lines.json"), "utf8")).cases;

/** The request that a case's shell variables stand for: the third of four validators. */
export function upstreamRequest({ input }, mode, changes = {}) {
  const { variables, top, ...rest } = changes;
  const row = {
    name: input.item,
    quic: input.quicPort,
    metricsPort: input.metricsPort,
    apiPort: input.apiPort,
    httpPort: input.httpPort || undefined,
    devnet: input.devnet || undefined,
    isAggregator: input.isAggregator,
    mode,
  };
  const rows = [{ name: "other_0", quic: 1000 }, { name: "other_1", quic: 1001 }, row, { name: "other_2", quic: 1002 }];
  const config = { attestation_committee_count: input.attestationCommitteeCount || undefined };
  return requestFor(networkOf(rows, { config, ...top }), {
    name: input.item,
    configDir: input.configDir,
    dataDir: `${input.dataDir}/${input.item}`,
    cwd: input.scriptDir,
    checkpointSyncUrl: input.checkpoint_sync_url || undefined,
    metrics: input.enableMetrics === "true",
    genesisTime: 1800000000,
    variables: { lighthouse_bin: input.lighthouse_bin, grandine_bin: input.grandine_bin, ...variables },
    ...rest,
  });
}

/** The only docker option that those scripts use. */
export const upstreamOptions = ({ docker }) =>
  docker.dockerOptions.length === 0 ? {} : { securityOpt: [docker.dockerOptions[1]] };

/** The example of docs/plugins.md whose first line names this file. */
export function documentedPlugin(fileName) {
  const blocks = readFileSync(join(PACKAGE_ROOT, "docs/plugins.md"), "utf8").split(/^```.*\n/m);
  return blocks.find((block) => block.split("\n")[0].endsWith(`client-cmds/${fileName}`));
}

export const isRunning = (pid) =>
  /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout.trim());
