// Builds and clients that are the stand-in with a trait, for `compare` and `matrix`.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../../base/package-paths.ts";
import { shellLine } from "../../base/wording.ts";
import { dockerAt } from "./engine.ts";
import { tempDir } from "./folders.ts";
import { ensureNodeImage, NODE_IMAGE } from "./images.ts";

/** The path of a program that runs the stand-in with more flags. */
export function simBuild(...flags) {
  const command = shellLine([process.execPath, builtFile("sim/sim.js"), ...flags]);
  const path = join(tempDir({ sim: `#!/bin/sh\nexec ${command} "$@"\n` }), "sim");
  chmodSync(path, 0o755);
  return path;
}

/** The stand-in under another name, as a plugin. `flags` is the source of an argument, and may use `node`. */
export function simClient(name, flags = "false") {
  const source = `export default {
    name: "${name}",
    binary: ${JSON.stringify(builtFile("sim/sim.js"))},
    slotTime: { key: "MILLISECONDS_PER_SLOT" },
    args: (node) => [
      ["--genesis-dir", node.dirs.config], ["--data-dir", node.dirs.data],
      ["--node-id", node.name], ["--node-key", node.files.nodeKey],
      ["--quic-port", node.ports.quic], ["--api-port", node.ports.api], ["--metrics-port", node.ports.metrics],
      ["--http-address", node.host],
      node.isAggregator && "--is-aggregator",
      ${flags},
    ],
  };`;
  return { [`client-cmds/${name}-cmd.mjs`]: source };
}

/** The stand-in with more flags, as an image on a test's engine. */
export async function simImage(host, name, ...flags) {
  await ensureNodeImage(host);
  const folder = tempDir({
    "sim.js": readFileSync(builtFile("sim/sim.js")),
    Dockerfile: `FROM ${NODE_IMAGE}\nCOPY sim.js /\nENTRYPOINT ${JSON.stringify(["node", "/sim.js", ...flags])}\n`,
  });
  await dockerAt(host)("build", "--network", "none", "--tag", name, folder);
  return name;
}
