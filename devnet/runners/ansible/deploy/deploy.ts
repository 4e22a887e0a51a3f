import type { PlannedNode } from "../../../plan/plan.ts";
import type { Resolved } from "../../../plan/resolve.ts";
import type { ServiceSpec } from "../../../plan/service.ts";
import type { StartOptions } from "../../../plan/start-options.ts";
import type { RemoteSidecar } from "../../../sidecars/sidecar.ts";
import type { Host, RunRecord } from "../../../state/record-types.ts";
import type { HostFacts } from "../hosts/host-facts.ts";
import type { Session } from "../hosts/session.ts";
/** One start on remote hosts. */
export interface Deploy {
  readonly session: Session;
  readonly options: StartOptions;
  readonly resolved: Resolved;
  readonly earlier: RunRecord | undefined;
}

/** A host that was reached, with its share of the plan. */
export interface Target {
  readonly host: Host;
  readonly facts: HostFacts;
  readonly plan: readonly PlannedNode[];
  readonly sidecars: readonly RemoteSidecar[];
}

export const NOTHING_TOUCHED = "No running node was touched.";

export function specsOf({ plan, sidecars }: Target): ServiceSpec[] {
  return [...plan, ...sidecars].map(({ spec }) => spec);
}

/** In the config's order. */
export function wholePlan({ resolved }: Deploy, targets: readonly Target[]): PlannedNode[] {
  const planned = targets.flatMap(({ plan }) => plan);
  return resolved.selected.flatMap((node) => planned.filter(({ name }) => name === node.name));
}

export function isWholeNetwork({ resolved, options }: Deploy): boolean {
  return !options.isRestart && resolved.selected.length === resolved.network.nodes.length;
}
