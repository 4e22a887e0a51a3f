import { Counter, Gauge, Registry } from "prom-client";
import { isAlive } from "../../../../base/processes/process-identity.ts";
import type { Usage } from "../../../../monitor/process-report.ts";
import type { Context } from "../../../context.ts";
import { listContainers } from "../../../docker/containers.ts";
import { connectEngine, type Engine, engineAddressFor } from "../../../docker/engine.ts";
import { isBinary, isContainer } from "../../../plan/service.ts";
import { nodeLabels } from "../../../sidecars/prometheus.ts";
import { readObservation } from "../../../state/observation.ts";
import { nodeServices, readRecord } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";

import { measureContainer, measureGroups } from "./measure.ts";

/** Returns a function that measures the network's nodes, as Prometheus text. A node that cannot be measured is left out. */
export function usageMeter(context: Context): () => Promise<string> {
  let engine: Engine | undefined;
  const measureContainers = async (services: readonly ServiceRecord[]): Promise<[string, Usage][]> => {
    if (services.length === 0) return [];
    engine ??= await connectEngine(engineAddressFor(context), false);
    return containerUsage(context, engine, services);
  };

  return async () => {
    const record = readRecord(context.layout);
    const services = nodeServices(record);
    const results = await Promise.allSettled([
      binaryUsage(
        context,
        services.filter(({ spec }) => isBinary(spec)),
      ),
      measureContainers(services.filter(({ spec }) => isContainer(spec))),
    ]);
    for (const result of results) if (result.status === "rejected") context.reporter.warn(String(result.reason));
    const usage = new Map(results.flatMap((result) => (result.status === "fulfilled" ? result.value : [])));

    const registry = new Registry();
    const shared = { labelNames: ["node", "client", "subnet", "network"], registers: [registry] };
    const cpu = new Counter({ name: "spin_node_cpu_seconds_total", help: "Processor time of a node", ...shared });
    const memory = new Gauge({ name: "spin_node_memory_bytes", help: "Memory in use by a node", ...shared });
    for (const node of record?.nodes ?? []) {
      const used = usage.get(node.name);
      if (!used || !record) continue;
      const labels = nodeLabels({ node, network: record.chain.name });
      cpu.inc(labels, used.cpuSeconds);
      memory.set(labels, used.memoryBytes);
    }
    return registry.metrics();
  };
}

async function binaryUsage({ layout }: Context, services: readonly ServiceRecord[]): Promise<[string, Usage][]> {
  const leaders = services.flatMap((service) => {
    const { process } = readObservation(layout, service);
    return process && isAlive(process) ? { name: service.name, pid: process.pid } : [];
  });
  const groups = await measureGroups(leaders.map(({ pid }) => pid));
  return leaders.flatMap(({ name, pid }): [string, Usage][] => {
    const used = groups.get(pid);
    return used ? [[name, used]] : [];
  });
}

async function containerUsage(
  { layout }: Context,
  engine: Engine,
  services: readonly ServiceRecord[],
): Promise<[string, Usage][]> {
  const containers = await listContainers(engine, layout.networkDir);
  const measure = async ({ name }: ServiceRecord): Promise<[string, Usage][]> => {
    const container = containers.find(({ service }) => service === name);
    const used = container && (await measureContainer(engine, container.id));
    return used ? [[name, used]] : [];
  };
  return (await Promise.all(services.map((service) => measure(service).catch(() => [])))).flat();
}
