import { join } from "node:path";
import { builtFile } from "../../config/package-paths.ts";
import { containerNameOf } from "../plan.ts";
import type { Sidecar, SidecarInput } from "./plan.ts";

const NAME = "leanpoint";
const DEFAULT_PORT = 5555;

/** `spin-node serve`: the checkpoint server, the page and the timeline's recorder. */
export function checkpointServer({ context: { layout, variables }, record }: SidecarInput): Sidecar[] {
  if (variables.LEANPOINT_SYNC_DISABLED === "1") return [];
  const address = variables.LEANPOINT_BIND_ADDR || "127.0.0.1";
  const port = Number(variables.LEANPOINT_HOST_PORT || variables.LEANPOINT_BIND_PORT || DEFAULT_PORT);
  const flags = ["--network-dir", layout.networkDir, "--bind", address, "--port", String(port), "--port-optional"];
  const spec: Sidecar["spec"] = {
    name: NAME,
    role: "sidecar",
    client: NAME,
    host: address,
    program: { mode: "binary", command: process.execPath },
    containerName: containerNameOf(NAME, record.settings.prefix),
    args: [builtFile("cli/bin/spin-node.js"), "serve", ...flags],
    env: {},
    dataDir: join(layout.dataDir, NAME),
    files: {},
    ports: [{ port, protocol: "tcp", role: "HTTP" }],
    cwd: layout.networkDir,
    coreDumps: false,
  };
  const url = `http://${address === "0.0.0.0" ? "127.0.0.1" : address}:${port}`;
  const withoutPort = "The timeline is still recorded; LEANPOINT_HOST_PORT chooses another port.";
  return [{ spec, title: "Dashboard and checkpoint server", url, withoutPort }];
}
