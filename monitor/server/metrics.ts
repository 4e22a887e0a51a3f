import { Counter, Gauge, Registry } from "prom-client";
import { FINDING_CODES, isOnline, type NodeStatus } from "../status.ts";
import type { Watcher } from "./watcher.ts";

const NODE_GAUGES: readonly [name: string, help: string, value: (node: NodeStatus) => number | null][] = [
  ["online", "Whether the node answers and has a vote.", (node) => Number(isOnline(node))],
  ["head_slot", "The node's head slot.", (node) => node.head],
  ["finalized_slot", "The node's finalized slot.", (node) => node.finalized],
];

/**
 * leanpoint's series, then spin-node's own. What is unknown has no sample. promtool's lint refuses leanpoint's three
 * names in `_ms`, so those are added only where a leanpoint is being replaced.
 */
export function renderMetrics({ leanpoint, latest }: Watcher, withMillis: boolean): Promise<string> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name, help, labelNames, registers: [registry] });
  const status = leanpoint.status();
  gauge("leanpoint_justified_slot", "The justified slot that most upstreams agree on.").set(status.justified_slot);
  gauge("leanpoint_finalized_slot", "The finalized slot that most upstreams agree on.").set(status.finalized_slot);
  const times = [
    ["leanpoint_last_success_timestamp", "When the upstreams last agreed.", status.last_success_ms],
    ["leanpoint_last_updated_timestamp", "When the upstreams were last asked.", status.last_updated_ms],
    ["leanpoint_last_latency", "How long the last round took.", leanpoint.latencyMs],
  ] as const;
  for (const [name, help, ms] of times) {
    gauge(`${name}_seconds`, help).set(ms / 1000);
    if (withMillis) gauge(`${name}_ms`, help).set(ms);
  }
  new Counter({ name: "leanpoint_error_total", help: "Rounds without agreement.", registers: [registry] }).inc(
    status.error_count,
  );
  if (!latest) return registry.metrics();

  const { slot, quorum, nodes, findings } = latest.status;
  gauge("spin_node_slot", "The current slot.").set(slot);
  if (quorum.total > 0) {
    gauge("spin_node_validators_online", "Validators on nodes that are online.").set(quorum.online);
    gauge("spin_node_validators_needed", "Validators needed to justify a slot.").set(quorum.needed);
  }
  const raised = gauge("spin_node_findings", "Current findings.", ["code", "severity"]);
  for (const code of FINDING_CODES) for (const severity of ["warning", "error"]) raised.set({ code, severity }, 0);
  for (const { code, severity } of findings) raised.inc({ code, severity });
  for (const [name, help, read] of NODE_GAUGES) {
    const series = gauge(`spin_node_upstream_${name}`, help, ["node"]);
    for (const node of nodes) {
      const value = read(node);
      if (value !== null) series.set({ node: node.name }, value);
    }
  }
  return registry.metrics();
}
