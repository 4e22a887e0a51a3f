import { defaultPlatformIn } from "../../config/platform.ts";
import type { Context, Variables } from "../context.ts";
import type { PlannedNode } from "../plan/plan.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { SidecarChoices } from "../plan/start-options.ts";
import type { RunRecord } from "../state/record-types.ts";
import {
  checkpointServer,
  LEANPOINT,
  leanpointContainer,
  upstreamsFiles,
  wantsCheckpointServer,
} from "./checkpoint-server.ts";
import { GRAFANA, grafana } from "./grafana.ts";
import { NEMO, nemo, wantsNemo } from "./nemo.ts";
import { PROMETHEUS, prometheus, prometheusFiles, RESOURCES } from "./prometheus.ts";
import { resourceExporter } from "./resources.ts";
import type { Sidecar, SidecarDefaults, SidecarHost } from "./sidecar.ts";

export interface WantedSidecar {
  readonly kind: SidecarDefaults;
  /** Throws when one of its variables is wrong. */
  build(site: SidecarHost): Sidecar;
}

/** The sidecars of a local start, each after the one that it needs. */
export function wantedSidecars(
  variables: Variables,
  plan: readonly PlannedNode[],
  choices: SidecarChoices,
): WantedSidecar[] {
  const wanted: WantedSidecar[] = [];
  if (choices.checkpointServer && wantsCheckpointServer({ variables }))
    wanted.push({ kind: LEANPOINT, build: variables.LEANPOINT_IMAGE ? leanpointContainer : checkpointServer });
  if (choices.explorer && wantsNemo({ variables }, plan)) wanted.push({ kind: NEMO, build: nemo });
  if (choices.metrics) {
    wanted.push({ kind: PROMETHEUS, build: prometheus }, { kind: GRAFANA, build: grafana });
    wanted.push({ kind: RESOURCES, build: resourceExporter });
  }
  return wanted;
}

export const LOOPBACK = { host: "127.0.0.1", bind: "127.0.0.1" } as const;

export function localSite({ layout, variables }: Context, record: RunRecord): SidecarHost {
  // Root can delete anyone's files, so for root an image keeps its own user.
  const user = process.getuid?.() ? `${process.getuid()}:${process.getgid?.()}` : undefined;
  return {
    record,
    variables,
    ...LOOPBACK,
    dataDir: layout.dataDir,
    cwd: layout.networkDir,
    user,
    platform: defaultPlatformIn(variables),
  };
}

const NODE_LIST_FILES: readonly (readonly [SidecarDefaults, (record: RunRecord) => ServiceSpec["files"]])[] = [
  [PROMETHEUS, prometheusFiles],
  [LEANPOINT, upstreamsFiles],
];

/**
 * Returns the running sidecars whose list of nodes is out of date (after a node is replaced, say), with the new list.
 * Their other settings stay as recorded, because this command may lack the variables that they were started with.
 */
export function outdatedSidecars(record: RunRecord): Sidecar[] {
  return NODE_LIST_FILES.flatMap(([{ name, title }, filesFor]) => {
    const service = record.services.find((each) => each.name === name && each.spec.role === "sidecar");
    if (!service?.url) return [];
    const { spec, launchId, url } = service;
    const files = filesFor(record);
    const isOutdated = Object.entries(files).some(([path, text]) => path in spec.files && spec.files[path] !== text);
    return isOutdated
      ? [{ spec: { ...spec, files: { ...spec.files, ...files } }, title, url, replaces: launchId }]
      : [];
  });
}
