import { silentReporter } from "../../base/reporter.ts";
import type { MonitoredNode, NetworkSource } from "../../monitor/target.ts";
import type { Context, Layout } from "../context.ts";
import { observerWith } from "../runners/shared/observe.ts";
import { runnerFor } from "../runners/table.ts";
import type { Observed } from "../state/observed.ts";
import { monitoredNetwork } from "../state/observed.ts";
import { nodeServices } from "../state/record.ts";
import type { ServiceRecord } from "../state/record-types.ts";
import { wasStopped } from "../state/stopped.ts";

/** Returns a function that observes the network, wherever it runs. It throws if it cannot learn about `mustKnow`. */
export function observer(context: Context, mustKnow?: readonly string[]): () => Promise<Observed | undefined> {
  return observerWith(context, runnerFor, mustKnow);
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
