import type { Context } from "../context.ts";
import type { PlannedNode } from "../plan.ts";
import type { RunRecord } from "../record.ts";
import { checkpointServer, leanpointContainer, wantsCheckpointServer } from "./checkpoint-server.ts";
import { nemo, wantsNemo } from "./nemo.ts";
import { prometheus } from "./prometheus.ts";
import type { Sidecar, Site } from "./sidecar.ts";

export type { Sidecar };

export interface SidecarChoices {
  readonly checkpointServer: boolean;
  readonly explorer: boolean;
  readonly metrics: boolean;
}

export interface SidecarInput {
  readonly context: Context;
  readonly record: RunRecord;
  readonly plan: readonly PlannedNode[];
}

export function planSidecars(
  { context: { layout, variables }, record, plan }: SidecarInput,
  choices: SidecarChoices,
): Sidecar[] {
  const site: Site = {
    record,
    variables,
    host: "127.0.0.1",
    bind: "127.0.0.1",
    dataDir: layout.dataDir,
    cwd: layout.networkDir,
  };
  return [
    ...(choices.checkpointServer && wantsCheckpointServer(site)
      ? [variables.LEANPOINT_IMAGE ? leanpointContainer(site) : checkpointServer(site)]
      : []),
    ...(choices.explorer && wantsNemo(site, plan) ? [nemo(site)] : []),
    ...(choices.metrics ? [prometheus(site)] : []),
  ];
}
