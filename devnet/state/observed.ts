import type { Lifecycle, MonitoredNetwork } from "../../monitor/target.ts";
import { namesOf } from "../plan/service.ts";
import { isOrphan, nodeServices } from "./record.ts";
import type { RunRecord } from "./record-types.ts";
export interface ServiceState {
  readonly lifecycle: Lifecycle;
  readonly exitReason?: string;
}

export interface Observed {
  readonly record: RunRecord;
  /** For every service of the record. */
  readonly states: ReadonlyMap<string, ServiceState>;
}

export function isUp(state: ServiceState | undefined): boolean {
  return state?.lifecycle === "running" || state?.lifecycle === "paused";
}

/** The nodes that are up and not paused. */
export function runningNodes({ record, states }: Observed): string[] {
  return namesOf(record.nodes).filter((name) => states.get(name)?.lifecycle === "running");
}

/** The nodes that are up, without those whose owner has died. */
export function liveNodes(observed: Observed | undefined): string[] {
  return namesOf(
    nodeServices(observed?.record).filter((service) => isUp(observed?.states.get(service.name)) && !isOrphan(service)),
  );
}

export function monitoredNetwork({ record, states }: Observed): MonitoredNetwork {
  const services = new Map(record.services.map((service) => [service.name, service]));
  const nodes = record.nodes.map((node) => ({
    ...node,
    ...(states.get(node.name) ?? { lifecycle: "not-started" as const }),
    startedAt: services.get(node.name)?.startedAt,
    resumedAt: services.get(node.name)?.resumedAt,
  }));
  return { ...record.chain, nodes, partition: record.partition };
}
