import { SocketAddress } from "node:net";
import type { SshLogin } from "../network.ts";
import type { Path, Problems } from "../yaml/problems.ts";

/** The values that two rows may not share. A missing or wrong value is left out. */
export interface RowIdentity {
  readonly index: number;
  readonly name?: string;
  readonly privkey?: string;
  readonly enrFields: { readonly ip?: string; readonly ip6?: string; readonly quic?: number };
  readonly metricsPort?: number;
  readonly apiPort?: number;
  readonly httpPort?: number;
  readonly ssh?: SshLogin;
}

export interface UsedPort {
  readonly row: RowIdentity;
  readonly path: Path;
  readonly protocol: "TCP" | "UDP";
  readonly port: number;
}

const nameOf = ({ name, index }: RowIdentity): string => name ?? `validators[${index}]`;

/** Pairs each item with the first earlier one that has the same key. */
function repeats<T>(items: readonly T[], keyOf: (item: T) => string | undefined): [repeat: T, first: T][] {
  const firsts = new Map<string, T>();
  return items.flatMap((item): [T, T][] => {
    const key = keyOf(item);
    if (key === undefined) return [];
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, item);
    return first === undefined ? [] : [[item, first]];
  });
}

export function checkClashes(rows: readonly RowIdentity[], problems: Problems): void {
  const at = (row: RowIdentity, field: string): Path => ["validators", row.index, field];
  // macOS gives names that differ in case one folder.
  for (const [row, first] of repeats(rows, ({ name }) => name?.toLowerCase())) {
    const other = `line ${problems.lineOf(at(first, "name"))} has ${first.name} already`;
    problems.error(at(row, "name"), `Duplicate name ${row.name}: ${other}. Give each node its own name.`);
  }
  for (const [row, first] of repeats(rows, ({ privkey }) => privkey)) {
    const other = `${nameOf(first)} (line ${problems.lineOf(at(first, "privkey"))})`;
    const fix = "Give each node its own; `openssl rand -hex 32` makes one.";
    problems.error(at(row, "privkey"), `${nameOf(row)} has the same privkey as ${other}, and so its peer id. ${fix}`);
  }
  checkPortClashes(rows, problems, "Give one of them another port.");
}

/** Lists each port once, since a node may serve its API and its metrics on one port. */
export function usedPorts(row: RowIdentity): UsedPort[] {
  const ports: UsedPort[] = [];
  const use = (protocol: "TCP" | "UDP", port: number | undefined, ...field: string[]): void => {
    if (port === undefined || ports.some((other) => other.protocol === protocol && other.port === port)) return;
    ports.push({ row, protocol, port, path: ["validators", row.index, ...field] });
  };
  use("UDP", row.enrFields.quic, "enrFields", "quic");
  for (const field of ["metricsPort", "apiPort", "httpPort"] as const) use("TCP", row[field], field);
  return ports;
}

function addressOf({ enrFields: { ip, ip6 } }: RowIdentity): string | undefined {
  return ip ?? (ip6 && new SocketAddress({ address: ip6, family: "ipv6" }).address);
}

function sshAddressOf(row: RowIdentity): string | undefined {
  const host = row.ssh?.host?.toLowerCase() ?? addressOf(row);
  return (row.ssh?.port ?? 22) === 22 ? host : host && `${host} (SSH port ${row.ssh?.port})`;
}

/** Rows share a host when peers dial one address, or when Ansible logs in to one. */
export function checkPortClashes(rows: readonly RowIdentity[], problems: Problems, fix: string): void {
  const ports = rows.flatMap(usedPorts);
  const reported = new Set<UsedPort>();
  for (const hostOf of [addressOf, sshAddressOf]) {
    const keyOf = ({ row, protocol, port }: UsedPort): string | undefined =>
      hostOf(row) && `${hostOf(row)} ${protocol} ${port}`;
    for (const [use, first] of repeats(ports, keyOf).filter(([use]) => !reported.has(use))) {
      reported.add(use);
      problems.error(use.path, `${describeClash(use, first, problems)} on ${hostOf(use.row)}. ${fix}`);
    }
  }
}

/** Clients listen on every address, so in a local run different IPs do not keep ports apart. */
export function warnOfLocalClashes(rows: readonly RowIdentity[], problems: Problems): void {
  const [clash] = repeats(rows.flatMap(usedPorts), ({ protocol, port }) => `${protocol} ${port}`);
  if (!clash) return;
  const fix = "To run both on one machine, give them different ports; for remote hosts, set deployment_mode: ansible.";
  problems.warn(clash[0].path, `${describeClash(...clash, problems)}. ${fix}`);
}

function describeClash(use: UsedPort, first: UsedPort, problems: Problems): string {
  const earlier = `${nameOf(first.row)} (${first.path.at(-1)}, line ${problems.lineOf(first.path)})`;
  return `${nameOf(use.row)} (${use.path.at(-1)}) and ${earlier} both use ${use.protocol} port ${use.port}`;
}
