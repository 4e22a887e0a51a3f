import type { NodeConfig } from "../network.ts";
import { usedPorts } from "../schema/clashes.ts";
import type { Problems } from "../yaml/problems.ts";
import { type Row, withoutUndefined } from "./rows.ts";

const FIRST_PORT = { metricsPort: 8081, apiPort: 5051 } as const;
/** The checkpoint server, Prometheus, and the exporters and explorer that may share a host with nodes. */
const SIDECAR_PORTS = [5455, 5555, 9080, 9090, 9098, 9100];

/** Returns each row's ports. A missing one is the lowest from a fixed start that no row has, on any host. */
export function portAssigner(rows: readonly Row[], problems: Problems): (row: Row) => NodeConfig["ports"] {
  const taken = new Set([...SIDECAR_PORTS, ...rows.flatMap(usedPorts).map(({ port }) => port)]);
  const next: Record<keyof typeof FIRST_PORT, number> = { ...FIRST_PORT };
  const assign = (row: Row, field: keyof typeof FIRST_PORT): number => {
    while (taken.has(next[field])) next[field]++;
    taken.add(next[field]);
    problems.warn(["validators", row.index], `${row.name} has no ${field}, so it gets ${next[field]}.`);
    return next[field];
  };
  return (row) =>
    withoutUndefined({
      quic: row.enrFields.quic,
      metrics: row.metricsPort ?? assign(row, "metricsPort"),
      api: row.apiPort ?? row.httpPort ?? assign(row, "apiPort"),
      http: row.httpPort,
    });
}
