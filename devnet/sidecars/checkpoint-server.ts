import { join } from "node:path";
import { ALLOWED_HOSTS_VARIABLE } from "../../base/host-guard.ts";
import { builtFile } from "../../base/package-paths.ts";
import { WEBHOOK_VARIABLE } from "../../base/redact.ts";
import { renderUpstreams } from "../../monitor/server/write-upstreams.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { RunRecord } from "../state/record-types.ts";
import { addressOf, type Sidecar, type SidecarDefaults, type SidecarHost, sidecarOf } from "./sidecar.ts";

export const LEANPOINT: SidecarDefaults = {
  name: "leanpoint",
  title: "Dashboard and checkpoint server",
  image: "0xpartha/leanpoint:latest",
  port: 5555,
};

const UPSTREAMS_FILE = "upstreams.json";
const UPSTREAMS_MOUNT = `/etc/leanpoint/${UPSTREAMS_FILE}`;
const PASSED_VARIABLES = ["LEANPOINT_POLL_MS", "LEANPOINT_TIMEOUT_MS", "LEANPOINT_STALE_MS", ALLOWED_HOSTS_VARIABLE];
/** Only our own image gets these. */
export const ALERT_VARIABLES = [
  WEBHOOK_VARIABLE,
  ...["AFTER", "CLEAR_AFTER", "REPEAT", "ON"].map((name) => `SPIN_NODE_ALERT_${name}`),
];

export function wantsCheckpointServer({ variables }: Pick<SidecarHost, "variables">): boolean {
  return variables.LEANPOINT_SYNC_DISABLED !== "1";
}

/** `spin-node serve` on the network folder `site.cwd`: the checkpoint server, the page and the timeline's recorder. */
export function checkpointServer(site: SidecarHost): Sidecar {
  const { bind, port } = addressOf(site, LEANPOINT);
  const flags = ["--network-dir", site.cwd, "--bind", bind, "--port", String(port), "--port-optional"];
  const sidecar = sidecarOf(site, LEANPOINT, {
    program: { mode: "binary", command: process.execPath },
    args: [builtFile("cli/bin/spin-node.js"), "serve", ...flags],
  });
  return { ...sidecar, withoutPort: "The timeline is still recorded" };
}

export function upstreamsFiles(record: RunRecord): ServiceSpec["files"] {
  const nodes = record.nodes.map((node) => ({ ...node, lifecycle: "not-started" as const }));
  return { [UPSTREAMS_FILE]: renderUpstreams({ ...record.chain, nodes }) };
}

/**
 * Runs `LEANPOINT_IMAGE`, or else `ownImage`.
 * leanpoint's image has no entry point, so any argument would replace its program:
 * settings go in variables, and the file goes where its default command looks.
 */
export function leanpointContainer(site: SidecarHost, ownImage?: { image: string; buildContext: string }): Sidecar {
  const { variables, record } = site;
  const { bind, port } = addressOf(site, LEANPOINT);
  const options = { volumes: [`${join(site.dataDir, LEANPOINT.name, UPSTREAMS_FILE)}:${UPSTREAMS_MOUNT}:ro`] };
  const isOwn = ownImage && !variables.LEANPOINT_IMAGE;
  const passed = [...PASSED_VARIABLES, ...(isOwn ? ALERT_VARIABLES : [])];
  return sidecarOf(site, LEANPOINT, {
    options,
    ...(isOwn && { program: { mode: "docker", ...ownImage, options } }),
    env: {
      ...Object.fromEntries(passed.flatMap((name) => (variables[name] ? [[name, variables[name]]] : []))),
      LEANPOINT_UPSTREAMS_CONFIG: UPSTREAMS_MOUNT,
      LEANPOINT_BIND_ADDR: bind,
      LEANPOINT_BIND_PORT: String(port),
    },
    files: upstreamsFiles(record),
  });
}
