import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../base/package-paths.ts";
import type { ModuleDefinition } from "./support/module-client.ts";
import { roleFlags } from "./support/role-flags.ts";

const buildContext = builtFile("sim");
let tag: string | undefined;

/** The tag is a hash of the content, so that an image from an older build is never used. */
function hashOfFiles(dir: string): string {
  const hash = createHash("sha256");
  const files = readdirSync(dir, { withFileTypes: true }).filter((entry) => entry.isFile());
  for (const name of files.map((file) => file.name).sort())
    hash.update(`${name}\0`).update(readFileSync(join(dir, name)));
  return hash.digest("hex").slice(0, 12);
}

const isLoopback = (host: string): boolean => host.startsWith("127.") || host === "::1";

const sim: ModuleDefinition = {
  name: "sim",
  mode: "binary",
  binary: builtFile("sim/sim.js"),
  slotTime: { key: "MILLISECONDS_PER_SLOT" },
  standInImage() {
    tag ??= hashOfFiles(buildContext);
    return { image: `spin-node-sim:${tag}`, buildContext };
  },
  joinsAllSubnets: true,
  logs: {
    entry: /^(?:(?<level>warning|error): |(?=slot \d|genesis in |imported block |proposed block |\S+ \(a stand-in))/,
    recognize: /\(a stand-in client\)/,
    proposed: [/^proposed block at slot (?<slot>\d+) +root (?<root>\w+) +proposer (?<proposer>\d+)/],
    imported: [/^imported block at slot (?<slot>\d+) +root (?<root>\w+) +proposer (?<proposer>\d+)/],
    rejected: [
      /^warning: rejected block at slot (?<slot>\d+) +root (?<root>\w+) +proposer (?<proposer>\d+): (?<reason>.*)/,
    ],
  },
  shadow: { args: ["--small-packets"] },
  args: (node) => [
    ["--genesis-dir", node.dirs.config],
    ["--data-dir", node.dirs.data],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--quic-port", node.ports.quic],
    ["--api-port", node.ports.api],
    ["--metrics-port", node.ports.metrics],
    !isLoopback(node.host) && ["--http-address", "0.0.0.0"],
    ...roleFlags(node),
  ],
};

export default sim;
