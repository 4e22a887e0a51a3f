import { silentReporter } from "../../base/reporter.ts";
import type { MonitoredNetwork, MonitoredNode, NetworkSource } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import { type Runner, runnerFor, type ServiceState } from "../runners/runner.ts";
import type { Layout } from "../state/layout.ts";
import {
  isBeingStarted,
  isOrphan,
  nodeServices,
  type RunRecord,
  readRecord,
  type ServiceRecord,
} from "../state/record.ts";
import { wasStopped } from "../state/stopped.ts";

export interface Observed {
  readonly record: RunRecord;
  /** For every service of the record. */
  readonly states: ReadonlyMap<string, ServiceState>;
}

/**
 * Gives a function that looks at the record and at what really runs. It keeps its connections between looks. A service
 * whose engine or host is slow or away counts as running, unless it is in `mustKnow`: then the look waits, or throws.
 */
export function observer(context: Context, mustKnow: readonly string[] = []): () => Promise<Observed | undefined> {
  const runners = new Map<string, Runner>();
  return async () => {
    const record = readRecord(context.layout);
    if (!record) return undefined;
    const key = JSON.stringify([record.deployment, record.engine]);
    const runner = runners.get(key) ?? runnerFor(context, record);
    runners.set(key, runner);
    // One that is still being started has no process or container to ask about yet.
    const started = record.services.filter((service) => !isBeingStarted(service));
    const seen = await runner.states(started);
    const unknown = started.filter(({ name }) => mustKnow.includes(name) && !seen.has(name));
    if (unknown.length > 0)
      for (const [name, state] of await runner.states(unknown, { insist: true })) seen.set(name, state);
    // A command may have ended a service since the record was read; only the record of now can tell.
    const now = readRecord(context.layout)?.services ?? [];
    const stateOf = (service: ServiceRecord): ServiceState => {
      const state = seen.get(service.name) ?? { lifecycle: "running" };
      if (state.lifecycle !== "exited") return state;
      const current = now.find(({ name, launchId }) => name === service.name && launchId === service.launchId);
      const intent = service.intent ?? current?.intent;
      if (intent === "killed") return { lifecycle: "killed" };
      if (!current || intent === "stopping" || isOrphan(service)) return { lifecycle: "not-started" };
      return state;
    };
    return { record, states: new Map(record.services.map((service) => [service.name, stateOf(service)])) };
  };
}

export function isUp(state: ServiceState | undefined): boolean {
  return state?.lifecycle === "running" || state?.lifecycle === "paused";
}

/** The nodes that are up and not paused. */
export function runningNodes({ record, states }: Observed): string[] {
  return namesOf(record.nodes).filter((name) => states.get(name)?.lifecycle === "running");
}

/** The nodes that are up and that somebody still wants. */
export function liveNodes(observed: Observed | undefined): string[] {
  return namesOf(
    nodeServices(observed?.record).filter((service) => isUp(observed?.states.get(service.name)) && !isOrphan(service)),
  );
}

export function monitoredNetwork({ record, states }: Observed): MonitoredNetwork {
  const services = new Map(record.services.map((service) => [service.name, service]));
  const nodes = record.nodes.map((facts) => ({
    ...facts,
    ...(states.get(facts.name) ?? { lifecycle: "not-started" as const }),
    startedAt: services.get(facts.name)?.startedAt,
    resumedAt: services.get(facts.name)?.resumedAt,
  }));
  return { ...record.chain, nodes, partition: record.partition };
}

/** The monitor's view of a network folder. The record says how to reach what runs, so no settings are needed. */
export function networkSource(layout: Layout, mustKnow?: readonly string[]): NetworkSource {
  const look = observer({ layout, cwd: layout.networkDir, variables: {}, reporter: silentReporter }, mustKnow);
  return async () => {
    const observed = await look();
    const isStarted = ({ name }: ServiceRecord): boolean => observed?.states.get(name)?.lifecycle !== "not-started";
    if (!observed || !nodeServices(observed.record).some(isStarted)) return undefined;
    const network = monitoredNetwork(observed);
    const isStopped = ({ name, lifecycle, startedAt }: MonitoredNode): boolean =>
      lifecycle === "not-started" && (startedAt !== undefined || wasStopped(layout, name));
    return { ...network, nodes: network.nodes.map((node) => ({ ...node, isStopped: isStopped(node) })) };
  };
}
