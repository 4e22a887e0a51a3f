import type { Context, Variables } from "../context.ts";
import type { PlannedNode } from "../plan/plan.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { RunRecord } from "../state/record.ts";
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
import type { Kind, Sidecar, Site } from "./sidecar.ts";

export interface SidecarChoices {
  readonly checkpointServer: boolean;
  readonly explorer: boolean;
  readonly metrics: boolean;
}

export interface Wanted {
  readonly kind: Kind;
  /** Throws when one of its variables is wrong. */
  build(site: Site): Sidecar;
}

/** The sidecars of a local start, each after the one that it needs. */
export function wantedSidecars(variables: Variables, plan: readonly PlannedNode[], choices: SidecarChoices): Wanted[] {
  const wanted: Wanted[] = [];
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

export function localSite({ layout, variables }: Context, record: RunRecord): Site {
  // Root can delete anyone's files, so for root an image keeps its own user.
  const user = process.getuid?.() ? `${process.getuid()}:${process.getgid?.()}` : undefined;
  return { record, variables, ...LOOPBACK, dataDir: layout.dataDir, cwd: layout.networkDir, user };
}

const FILES_NAMING_NODES: readonly (readonly [Kind, (record: RunRecord) => ServiceSpec["files"]])[] = [
  [PROMETHEUS, prometheusFiles],
  [LEANPOINT, upstreamsFiles],
];

/**
 * The started sidecars whose list of nodes is out of date, as after a replacement, with the new list. All else is as
 * recorded, since this command may lack the variables that they were started with.
 */
export function outdatedSidecars(record: RunRecord): Sidecar[] {
  return FILES_NAMING_NODES.flatMap(([{ name, title }, filesFor]) => {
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
