import { Document, isScalar, visit } from "yaml";
import { builtFile, templateFile } from "../../../base/package-paths.ts";
import { programName, type ServiceSpec } from "../../../devnet/plan/service.ts";
import { GENESIS_AT, type Job, MONITOR, NODES_START_AT } from "../job.ts";
import type { Topology } from "../links/topology.ts";
import { withPreload } from "./clients.ts";

export interface ShadowInput {
  readonly job: Job;
  readonly topology: Topology;
  readonly seed: number;
  readonly networkDir: string;
  readonly monitorVariables: Readonly<Record<string, string>>;
}

/** The monitor ends the run itself. Shadow's own end is only for a monitor that hangs. */
const SPARE_SECONDS = 120;
const MONITOR_LINK = { latencyMs: 1, bandwidth: 1e11 };

/** A complete graph, whose last site is the monitor's. Its links are quick and lose nothing, so it sees what is so. */
function graphOf({ latencyMs, loss }: Topology): string {
  const monitorSite = latencyMs.length;
  const sites = [...Array(monitorSite + 1).keys()];
  const block = (kind: string, fields: readonly string[]): string => `  ${kind} [\n    ${fields.join("\n    ")}\n  ]`;
  const edge = (from: number, to: number): string =>
    block("edge", [
      `source ${from}`,
      `target ${to}`,
      `latency "${Math.round(1000 * (latencyMs[from]?.[to] ?? MONITOR_LINK.latencyMs))} us"`,
      `packet_loss ${(to === monitorSite ? 0 : loss).toFixed(8)}`,
    ]);
  const edges = sites.flatMap((from) => sites.slice(from).map((to) => edge(from, to)));
  return ["graph [", "  directed 0", ...sites.map((id) => block("node", [`id ${id}`])), ...edges, "]\n"].join("\n");
}

/** A host name has only lower-case letters, digits and dashes, so two nodes' names may give the same one. */
function hostNames(specs: readonly ServiceSpec[]): string[] {
  const taken = new Set(["monitor", "localhost"]);
  return specs.map(({ name }) => {
    let host = name.toLowerCase().replaceAll(/[^a-z\d]/g, "-");
    while (taken.has(host)) host += "-x";
    taken.add(host);
    return host;
  });
}

function host(address: string, site: number, bits: number, process: object): object {
  const bandwidth = `${Math.round(bits)} bit`;
  return {
    ip_addr: address,
    network_node_id: site,
    bandwidth_up: bandwidth,
    bandwidth_down: bandwidth,
    processes: [process],
  };
}

export function renderShadowConfig(input: ShadowInput): string {
  const { job, topology, seed, networkDir, monitorVariables } = input;
  const specs = job.record.services.map(({ spec }) => spec);
  const names = hostNames(specs);
  const nodes = specs.map((spec, place) => {
    const { site = 0, bandwidth = 0 } = topology.nodes.find(({ name }) => name === spec.name) ?? {};
    const keeper = [templateFile("simulation/keeper.sh"), `${MONITOR.address}/${MONITOR.port}`];
    const args = [...keeper, spec.name, spec.dataDir, spec.cwd, programName(spec), ...spec.args];
    const process = { path: "bash", args, environment: spec.env, start_time: `${NODES_START_AT} s` };
    return [names[place], host(spec.host, site, bandwidth, process)];
  });
  const monitor = host(MONITOR.address, topology.latencyMs.length, MONITOR_LINK.bandwidth, {
    path: process.execPath,
    args: [builtFile("cli/bin/simulation-monitor.js"), networkDir],
    environment: withPreload(monitorVariables, job.choices),
  });
  const document = new Document({
    general: {
      seed,
      stop_time: `${Math.ceil(GENESIS_AT + (job.lastSlot + 1) * job.record.chain.secondsPerSlot + SPARE_SECONDS)} s`,
      // Node.js waits for the clock in a busy loop, which would never end if system calls took no time.
      model_unblocked_syscall_latency: true,
      log_level: "warning",
      heartbeat_interval: null,
    },
    experimental: {
      // A program is charged only for a thousand calls in a row, and then a whole millisecond. Otherwise the few
      // more calls that a longer path of --out takes would shift every later event, and a seed would not repeat.
      max_unapplied_cpu_latency: "1 ms",
      unblocked_vdso_latency: "1 us",
      // Shadow's shortcuts into the C library hide our preload, and deadlock with jemalloc.
      use_preload_libc: !job.choices.preload,
      // A spinning worker takes the core that another worker's node, or another program, could use.
      use_worker_spinning: false,
    },
    hosts: { monitor, ...Object.fromEntries(nodes) },
    // By the shortest path, the nodes would reach each other through the monitor's quick links.
    network: { use_shortest_path: false, graph: { type: "gml", inline: graphOf(topology) } },
  });
  // Users' text is quoted, so that no YAML parser takes it for a number.
  visit(document, {
    Scalar(key, node) {
      if (key !== "key" && isScalar(node) && typeof node.value === "string")
        node.type = node.value.startsWith("graph [\n") ? "BLOCK_LITERAL" : "QUOTE_DOUBLE";
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}
