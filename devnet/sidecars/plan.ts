import type { Context } from "../context.ts";
import type { PlannedNode } from "../plan.ts";
import type { RunRecord } from "../record.ts";
import type { ServiceSpec } from "../service.ts";
import { checkpointServer } from "./checkpoint-server.ts";

export interface SidecarChoices {
  readonly checkpointServer: boolean;
  readonly explorer: boolean;
  readonly metrics: boolean;
}

export interface Sidecar {
  readonly spec: ServiceSpec;
  /** As a user would call it. */
  readonly title: string;
  readonly url: string;
  /** What still works when its port is busy. Without this, it is not started then. */
  readonly withoutPort?: string;
}

export interface SidecarInput {
  readonly context: Context;
  readonly record: RunRecord;
  readonly plan: readonly PlannedNode[];
}

export function planSidecars(input: SidecarInput, choices: SidecarChoices): Sidecar[] {
  return choices.checkpointServer ? checkpointServer(input) : [];
}
