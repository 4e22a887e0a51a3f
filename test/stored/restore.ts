import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { testNetwork } from "../support/devnet.ts";
import { writeFiles } from "../support/folders.ts";
import { testPorts } from "../support/ports.ts";

/** The HTTP ports of the stored runs. Their QUIC ports are signed into nodes.yaml, and lie below those that tests draw. */
const HTTP_PORTS = ["29411", "29412", "29413", "29421", "29422", "29423"];
const NAMES_PLACES = /(run\.json|upstreams\.json|validator-config\.yaml|stopped\.v1\/.*)$/;

/**
 * A copy of what `release` stored, as a `testNetwork`. Only paths and HTTP ports differ from the bytes that it wrote.
 * Every program that the test starts finds the clock at `unixSeconds`, since a chain cannot go on years later.
 */
export async function restore(release, unixSeconds) {
  const clock = `const now = Date.now; Date.now = () => now() + ${unixSeconds * 1000 - Date.now()};`;
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(clock)}` };
  const net = await testNetwork({ env });
  net.env.XDG_CACHE_HOME = join(net.root, "cache");

  const places = { root: net.root, package: PACKAGE_ROOT, node: process.execPath };
  const ports = await testPorts(HTTP_PORTS.length);
  const placed = (text) =>
    text
      .replaceAll(/\b\d{5}\b/g, (number) => ports[HTTP_PORTS.indexOf(number)] ?? number)
      .replaceAll(/\{\{(\w+)\}\}/g, (_, name) => JSON.stringify(places[name]).slice(1, -1));
  const from = join(import.meta.dirname, "releases", release);
  const paths = readdirSync(from, { recursive: true }).filter((path) => statSync(join(from, path)).isFile());
  const contentOf = (path) =>
    NAMES_PLACES.test(path) ? placed(readFileSync(join(from, path), "utf8")) : readFileSync(join(from, path));
  writeFiles(net.root, Object.fromEntries(paths.map((path) => [path, contentOf(path)])));
  return { ...net, json: async (...args) => JSON.parse((await net.ok([...args, "--json"])).stdout) };
}
