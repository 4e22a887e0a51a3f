import { join } from "node:path";
import { silentReporter } from "../../base/reporter.ts";
import type { ProcessReports } from "../../monitor/process-report.ts";
import type { MonitoredNode, NetworkSource } from "../../monitor/target.ts";
import type { Context, Layout } from "../context.ts";
import { startFlagsOf } from "../plan/earlier-builds.ts";
import type { ServiceControl } from "../runners/runner.ts";
import { observerWith, sharedControls } from "../runners/shared/observe.ts";
import { runnerFor } from "../runners/table.ts";
import type { Observed } from "../state/observed.ts";
import { monitoredNetwork } from "../state/observed.ts";
import { nodeServices } from "../state/record.ts";
import type { ServiceRecord } from "../state/record-types.ts";
import { wasStopped, withStopped } from "../state/stopped.ts";

/** Returns a function that observes the network, wherever it runs. It throws if it cannot learn about `mustKnow`. */
export function observer(context: Context, mustKnow?: readonly string[]): () => Promise<Observed | undefined> {
  return observerWith(context, runnerFor, mustKnow);
}

/** The monitor's view of a network folder. The record says how to reach what runs, so no settings are needed. */
export function networkSource(layout: Layout, mustKnow?: readonly string[]): NetworkSource {
  const context = { layout, cwd: layout.networkDir, variables: {}, reporter: silentReporter };
  const look = observer(context, mustKnow);
  const controlOf = sharedControls(context, runnerFor);
  return async () => {
    const observed = await look();
    const isStarted = ({ name }: ServiceRecord): boolean => observed?.states.get(name)?.lifecycle !== "not-started";
    if (!observed || !nodeServices(observed.record).some(isStarted)) return undefined;
    const network = monitoredNetwork(observed);
    const isStopped = ({ name, lifecycle, startedAt }: MonitoredNode): boolean =>
      lifecycle === "not-started" && (startedAt !== undefined || wasStopped(layout, name));
    const { record } = observed;
    const areAllStarted = nodeServices(record).length === record.nodes.length;
    const lastRuns = nodeServices(areAllStarted ? record : withStopped(layout, record));
    return {
      ...network,
      nodes: network.nodes.map((node) => ({
        ...node,
        isStopped: isStopped(node),
        startFlags: startFlagsOf(node, lastRuns),
      })),
      inspect: () => inspectNodes(controlOf(record), nodeServices(record).filter(isStarted)),
      historyFile: join(layout.stateDir, "samples.json"),
    };
  };
}

/** Adds what the run record knows to the runner's reports. */
async function inspectNodes(control: ServiceControl, services: readonly ServiceRecord[]): Promise<ProcessReports> {
  const reports = await control.inspect(services);
  return new Map(
    services.map(({ name, spec: { host, program } }) => [
      name,
      { host, runs: program.mode === "docker" ? program.image : program.command, ...reports.get(name) },
    ]),
  );
}
