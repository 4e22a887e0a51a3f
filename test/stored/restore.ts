import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { SignableENR } from "@chainsafe/enr";
import { parse } from "yaml";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { testNetwork } from "../support/devnet.ts";
import { writeFiles } from "../support/folders.ts";
import { testPorts } from "../support/ports.ts";

export const storedPath = (...parts) => join(import.meta.dirname, "releases", ...parts);

/** Variables that set a program's clock to `unixSeconds`, since a chain cannot go on years later. */
export function clockAt(unixSeconds) {
  const clock = `const now = Date.now; Date.now = () => now() + ${unixSeconds * 1000 - Date.now()};`;
  return { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}` };
}

/** The files of a stored folder, by path. They are as the release wrote them, except that `@ROOT@` and the like stand for paths. */
export function storedFiles(folder, { root, engine = "" }) {
  // As the release names a partition's table.
  const table = `spin_node_${createHash("sha256").update(join(root, "net")).digest("hex").slice(0, 12)}`;
  const values = { ROOT: root, PACKAGE: PACKAGE_ROOT, NODE: process.execPath, ENGINE: engine, TABLE: table };
  const fill = (text) => text.replaceAll(/@([A-Z]+)@/g, (_, name) => JSON.stringify(values[name]).slice(1, -1));
  const from = storedPath(folder);
  const paths = readdirSync(from, { recursive: true }).filter((path) => statSync(join(from, path)).isFile());
  const contentOf = (path) =>
    /\.(json|yaml|nft)$/.test(path) ? fill(readFileSync(join(from, path), "utf8")) : readFileSync(join(from, path));
  return Object.fromEntries(paths.map((path) => [path, contentOf(path)]));
}

/** Moves the stored nodes to free ports. A node's record in nodes.yaml holds its QUIC port, so it is signed again. */
async function withFreePorts(files) {
  const rows = parse(files["net/genesis/validator-config.yaml"]).validators;
  const stored = rows.flatMap(({ enrFields, apiPort, metricsPort }) => [enrFields.quic, apiPort, metricsPort]);
  const free = await testPorts(stored.length);
  const moved = (port) => free[stored.indexOf(Number(port))] ?? port;
  const records = parse(files["net/genesis/nodes.yaml"]).map((text, index) => {
    const record = SignableENR.decodeTxt(text, Buffer.from(rows[index].privkey, "hex"));
    record.quic = moved(record.quic);
    record.seq = 1n;
    return `- ${record.encodeTxt()}\n`;
  });
  const contentOf = (path, content) => {
    if (path.endsWith("nodes.yaml")) return records.join("");
    const hasPorts = /(run\.json|upstreams\.json|validator-config\.yaml|stopped\.v1\/.*)$/.test(path);
    return hasPorts ? content.replaceAll(/\b\d{4,5}\b/g, moved) : content;
  };
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [path, contentOf(path, content)]));
}

/** A copy of the network of binaries that `release` stored, as a `testNetwork` whose clock shows `unixSeconds`. */
export async function restore(release, unixSeconds) {
  const net = await testNetwork({ env: clockAt(unixSeconds) });
  net.env.XDG_CACHE_HOME = join(net.root, "cache");
  writeFiles(net.root, await withFreePorts(storedFiles(`${release}/binary`, net)));
  return { ...net, json: async (...args) => JSON.parse((await net.ok([...args, "--json"])).stdout) };
}
