import { createHash } from "node:crypto";
import { isIPv6 } from "node:net";
import { posix } from "node:path";
import type { Network } from "../../config/network.ts";
import { builtFile } from "../../config/package-paths.ts";
import { renderUpstreams } from "../../monitor/server/write-upstreams.ts";
import type { Context } from "../context.ts";
import { monitoredNetwork } from "../observe.ts";
import { containerNameOf } from "../plan.ts";
import type { RunRecord } from "../record.ts";
import type { ServiceSpec } from "../service.ts";
import type { Sidecar, SidecarChoices } from "../sidecars/plan.ts";
import { filesOf } from "./images.ts";
import { remoteRootOf } from "./placement.ts";

/** The checkpoint server and Nemo. They are there for other machines to use, so they listen on every address. */
export function toolingSidecars(
  { variables }: Context,
  network: Network,
  record: RunRecord,
  choices: SidecarChoices,
): Sidecar[] {
  const host = network.tooling?.host ?? "";
  const root = remoteRootOf(record.settings);
  const sidecar = (
    name: string,
    title: string,
    port: number,
    own: Pick<ServiceSpec, "program" | "args" | "env" | "files">,
  ): Sidecar => ({
    title,
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${port}`,
    spec: {
      name,
      role: "sidecar",
      client: name,
      host,
      containerName: containerNameOf(name, record.settings.prefix),
      dataDir: posix.join(root, "data", name),
      ports: [{ port, protocol: "tcp", role: "HTTP" }],
      cwd: root,
      coreDumps: false,
      ...own,
    },
  });
  const sidecars: Sidecar[] = [];
  if (choices.checkpointServer && variables.LEANPOINT_SYNC_DISABLED !== "1") {
    const port = Number(variables.LEANPOINT_HOST_PORT || 5555);
    const buildContext = builtFile("serve");
    const tag = createHash("sha256")
      .update(JSON.stringify(filesOf(buildContext)))
      .digest("hex")
      .slice(0, 12);
    const image = variables.LEANPOINT_IMAGE
      ? { image: variables.LEANPOINT_IMAGE }
      : { image: `spin-node-serve:${tag}`, buildContext };
    sidecars.push(
      sidecar("leanpoint", "Dashboard and checkpoint server", port, {
        program: { mode: "docker", ...image, options: {} },
        args: [
          "--upstreams-config",
          "/data/upstreams.json",
          "--bind",
          variables.LEANPOINT_BIND_ADDR || "0.0.0.0",
          "--port",
          String(port),
        ],
        env: {},
        files: { "upstreams.json": renderUpstreams(monitoredNetwork({ record, states: new Map() })) },
      }),
    );
  }
  return sidecars;
}
