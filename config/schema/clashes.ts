import { SocketAddress } from "node:net";
import type { SshLogin } from "../network.ts";
import type { Path, Problems } from "../yaml/problems.ts";

/** What a row takes for itself. A value that is missing or wrong takes nothing. */
export interface Claimant {
  readonly index: number;
  readonly name?: string;
  readonly privkey?: string;
  readonly enrFields: { readonly ip?: string; readonly ip6?: string; readonly quic?: number };
  readonly metricsPort?: number;
  readonly apiPort?: number;
  readonly httpPort?: number;
  readonly ssh?: SshLogin;
}

export interface PortClaim {
  readonly row: Claimant;
  readonly path: Path;
  readonly protocol: "TCP" | "UDP";
  readonly port: number;
}

const nameOf = ({ name, index }: Claimant): string => name ?? `validators[${index}]`;

/** Each item that has the key of an earlier one, with that one. */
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

export function checkClashes(rows: readonly Claimant[], problems: Problems): void {
  const at = (row: Claimant, field: string): Path => ["validators", row.index, field];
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

/** One claim per number, since a node may serve its API and its metrics on one port. */
export function portClaims(row: Claimant): PortClaim[] {
  const claims: PortClaim[] = [];
  const claim = (protocol: "TCP" | "UDP", port: number | undefined, ...field: string[]): void => {
    if (port === undefined || claims.some((held) => held.protocol === protocol && held.port === port)) return;
    claims.push({ row, protocol, port, path: ["validators", row.index, ...field] });
  };
  claim("UDP", row.enrFields.quic, "enrFields", "quic");
  for (const field of ["metricsPort", "apiPort", "httpPort"] as const) claim("TCP", row[field], field);
  return claims;
}

function addressOf({ enrFields: { ip, ip6 } }: Claimant): string | undefined {
  return ip ?? (ip6 && new SocketAddress({ address: ip6, family: "ipv6" }).address);
}

function sshAddressOf(row: Claimant): string | undefined {
  const host = row.ssh?.host?.toLowerCase() ?? addressOf(row);
  return (row.ssh?.port ?? 22) === 22 ? host : host && `${host} (SSH port ${row.ssh?.port})`;
}

/** Rows share a host when peers dial one address, or when Ansible logs in to one. */
export function checkPortClashes(rows: readonly Claimant[], problems: Problems, fix: string): void {
  const claims = rows.flatMap(portClaims);
  const reported = new Set<PortClaim>();
  for (const hostOf of [addressOf, sshAddressOf]) {
    const keyOf = ({ row, protocol, port }: PortClaim): string | undefined =>
      hostOf(row) && `${hostOf(row)} ${protocol} ${port}`;
    for (const [claim, first] of repeats(claims, keyOf).filter(([claim]) => !reported.has(claim))) {
      reported.add(claim);
      problems.error(claim.path, `${describeClash(claim, first, problems)} on ${hostOf(claim.row)}. ${fix}`);
    }
  }
}

/** Clients listen on every address, so in a local run different IPs do not keep ports apart. */
export function warnOfLocalClashes(rows: readonly Claimant[], problems: Problems): void {
  const [clash] = repeats(rows.flatMap(portClaims), ({ protocol, port }) => `${protocol} ${port}`);
  if (!clash) return;
  const fix = "To run both on one machine, give them different ports; for remote hosts, set deployment_mode: ansible.";
  problems.warn(clash[0].path, `${describeClash(...clash, problems)}. ${fix}`);
}

function describeClash(claim: PortClaim, first: PortClaim, problems: Problems): string {
  const earlier = `${nameOf(first.row)} (${first.path.at(-1)}, line ${problems.lineOf(first.path)})`;
  return `${nameOf(claim.row)} (${claim.path.at(-1)}) and ${earlier} both use ${claim.protocol} port ${claim.port}`;
}
