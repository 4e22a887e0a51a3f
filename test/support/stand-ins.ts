// Builds and clients that are the stand-in with a trait, for `compare` and `matrix`.
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../../base/package-paths.ts";
import { shellLine } from "../../base/wording.ts";
import { tempDir } from "./folders.ts";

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
      node.isAggregator && "--is-aggregator",
      ${flags},
    ],
  };`;
  return { [`client-cmds/${name}-cmd.mjs`]: source };
}
