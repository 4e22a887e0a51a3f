import { builtFile } from "../../base/package-paths.ts";
import { PROMETHEUS, RESOURCES } from "./prometheus.ts";
import { addressOf, type Sidecar, type SidecarHost, sidecarOf } from "./sidecar.ts";

/** Few clients report their processor time and memory, so a process of ours measures the nodes of `site.cwd`. */
export function resourceExporter(site: SidecarHost): Sidecar {
  const { bind, port } = addressOf(site, RESOURCES);
  const sidecar = sidecarOf(site, RESOURCES, {
    program: { mode: "binary", command: process.execPath },
    args: [builtFile("cli/bin/resources.js"), site.cwd, bind, String(port)],
  });
  return { ...sidecar, needs: PROMETHEUS.name, isUnlisted: true };
}
