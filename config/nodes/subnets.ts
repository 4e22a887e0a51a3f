import { sum } from "../../base/collections.ts";
import type { Shuffle } from "../choices.ts";
import { MAX_PORT } from "../limits.ts";
import { checkTotals } from "../schema/check-rows.ts";
import { checkPortClashes, usedPorts } from "../schema/clashes.ts";
import type { Path, Problems } from "../yaml/problems.ts";
import { cloneP2pKey } from "./p2p-key.ts";
import { clientOf, type Row, withoutUndefined } from "./rows.ts";

/** `--subnets`: a node of each client in each subnet. Where a client has several rows already, none is added. */
export function expandRows(
  rows: readonly Row[],
  subnets: number,
  shuffle: Shuffle,
  problems: Problems,
): readonly Row[] {
  if (new Set(rows.map(({ name }) => clientOf(name).toLowerCase())).size < rows.length) return rows;
  const cause = `--subnets ${subnets}`;
  checkTotals(rows.length * subnets, sum(rows.map(({ count }) => count)) * subnets, problems, `${cause} makes`);
  problems.throwIfAny();

  const clones = rows.flatMap((row) =>
    cloneOrder(row, subnets, shuffle, problems).map((subnet) => cloneRow(row, subnet, subnet * rows.length)),
  );
  const rule = `${cause} adds ${rows.length} to a row's ports for each further subnet`;
  for (const { path } of clones.flatMap(shiftedPorts).filter(({ port }) => port > MAX_PORT)) {
    problems.error(path, `${rule}, which takes this one past ${MAX_PORT}. Give a lower port.`);
  }
  checkPortClashes(clones, problems, `${rule}: give the rows consecutive ports, with the ranges far apart.`);
  problems.throwIfAny();
  return clones;
}

/** The ports that the node listens on, and those that are only in its record. */
function shiftedPorts(row: Row): { path: Path; port: number }[] {
  const named = (["tcp", "udp"] as const).map((key) => ({
    path: ["validators", row.index, "enrFields", key],
    port: row.enrFields[key] ?? 0,
  }));
  return [...usedPorts(row), ...named];
}

/**
 * The subnet of each clone of a row. The clones are next to each other, so the first starts at a multiple of `subnets`.
 * Each further one starts one index later under roundrobin, and `count` later under none.
 */
function cloneOrder(row: Row, subnets: number, shuffle: Shuffle, problems: Problems): number[] {
  const step = shuffle === "none" && row.count > 0 ? row.count : 1;
  const order = Array.from({ length: subnets }, (_, place) => (place * step) % subnets);
  if (new Set(order).size === subnets) return order;
  problems.warn(
    ["validators", row.index, "count"],
    `With shuffle: none and a count of ${row.count}, not every ${clientOf(row.name)}_<i> can be in subnet i. Use shuffle: roundrobin.`,
  );
  return [...order.keys()];
}

function cloneRow(row: Row, subnet: number, offset: number): Row {
  const name = `${clientOf(row.name)}_${subnet}`;
  if (subnet === 0) return { ...row, name, subnet };
  const shifted = (port: number | undefined): number | undefined => port && port + offset;
  const { quic, tcp, udp } = row.enrFields;
  return {
    ...row,
    name,
    subnet,
    privkey: cloneP2pKey(row.privkey, subnet),
    enr: undefined,
    enrFields: withoutUndefined({ ...row.enrFields, quic: quic + offset, tcp: shifted(tcp), udp: shifted(udp) }),
    metricsPort: shifted(row.metricsPort),
    apiPort: shifted(row.apiPort),
    httpPort: shifted(row.httpPort),
    isAggregator: false,
  };
}
