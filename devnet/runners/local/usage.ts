import type Docker from "dockerode";
import { Counter, Gauge, Registry } from "prom-client";
import { isAlive } from "../../../base/process-identity.ts";
import { runProgram } from "../../../base/run-program.ts";
import type { Context } from "../../context.ts";
import { listContainers } from "../../docker/containers.ts";
import { connectEngine, type Engine, engineAddressFor } from "../../docker/engine.ts";
import { isBinary, isContainer } from "../../plan/service.ts";
import { nodeLabels } from "../../sidecars/prometheus.ts";
import { readObservation } from "../../state/observation.ts";
import { nodeServices, readRecord } from "../../state/record.ts";
import type { ServiceRecord } from "../../state/record-types.ts";

interface Usage {
  readonly cpuSeconds: number;
  readonly memoryBytes: number;
}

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

/** A binary leads a process group, which also holds what a wrapper script started. */
async function binaryUsage({ layout }: Context, services: readonly ServiceRecord[]): Promise<[string, Usage][]> {
  if (services.length === 0) return [];
  const { exitCode, startError, stdout, stderr } = await runProgram("ps", [
    "-A",
    "-o",
    "pgid=",
    "-o",
    "rss=",
    "-o",
    "time=",
  ]);
  if (exitCode !== 0) throw new Error(`ps failed: ${startError ?? stderr.trim()}`);
  const groups = usageByGroup(stdout);
  return services.flatMap((service): [string, Usage][] => {
    const { process } = readObservation(layout, service);
    const used = process && isAlive(process) && groups.get(process.pid);
    return used ? [[service.name, used]] : [];
  });
}

/** `ps` gives kibibytes, and a time as `[DD-]HH:MM:SS` on Linux or `MM:SS.hh` on macOS. */
export function usageByGroup(listing: string): Map<number, Usage> {
  const groups = new Map<number, Usage>();
  for (const [, group, kibibytes, days = "0", clock = ""] of listing.matchAll(
    /(\d+) +(\d+) +(?:(\d+)-)?([\d:.]+)$/gm,
  )) {
    const seconds = clock.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) + Number(days) * 86_400;
    const { cpuSeconds = 0, memoryBytes = 0 } = groups.get(Number(group)) ?? {};
    groups.set(Number(group), {
      cpuSeconds: cpuSeconds + seconds,
      memoryBytes: memoryBytes + Number(kibibytes) * 1024,
    });
  }
  return groups;
}

async function containerUsage(
  { layout }: Context,
  engine: Engine,
  services: readonly ServiceRecord[],
): Promise<[string, Usage][]> {
  const containers = await listContainers(engine, layout.networkDir);
  const measure = async ({ name }: ServiceRecord): Promise<[string, Usage][]> => {
    const container = containers.find(({ service }) => service === name);
    if (!container) return [];
    // Without `one-shot` the engine waits a second for a second sample.
    const stats = await engine.docker.getContainer(container.id).stats({ stream: false, "one-shot": true });
    if (!stats.memory_stats?.usage) return [];
    return [[name, { cpuSeconds: stats.cpu_stats.cpu_usage.total_usage / 1e9, memoryBytes: withoutCache(stats) }]];
  };
  return (await Promise.all(services.map((service) => measure(service).catch(() => [])))).flat();
}

/** As `docker stats` counts it. The field's name differs between cgroup v1 and v2. */
function withoutCache({ memory_stats: { usage, stats } }: Docker.ContainerStats): number {
  return Math.max(0, usage - (stats?.total_inactive_file ?? stats?.inactive_file ?? 0));
}
