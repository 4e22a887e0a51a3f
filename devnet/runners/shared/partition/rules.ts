import { createHash } from "node:crypto";
import { isIPv6 } from "node:net";
import { groupBy } from "../../../../base/collections.ts";
import type { Layout } from "../../../context.ts";
import type { Groups, RunRecord } from "../../../state/record-types.ts";
import type { Sender, Senders } from "./senders.ts";

const PROTOCOLS = ["udp", "tcp"] as const;
/** Set on a packet as it leaves, so that it is dropped when it arrives. */
const DROP_MARK = "0x5370696e";

type Ports = Readonly<Record<(typeof PROTOCOLS)[number], readonly number[]>>;

interface Peer {
  readonly name: string;
  readonly group: number;
  readonly host: string;
  readonly isHere: boolean;
  readonly listening: Ports;
  /** The listening ports, and those that it was seen to send from. */
  readonly all: Ports;
  readonly cgroups: Sender["cgroups"];
}

/** What is known about the machine that the rules are for. */
export interface MachineFacts {
  /** The addresses of a remote host. Without them, all nodes are on this machine. */
  readonly addresses?: readonly string[];
  readonly senders?: Senders;
  /** Nodes that are about to start. They cannot be recognized yet, so every unknown sender is treated as one of them. */
  readonly starting?: readonly string[];
}

/** Each network folder has an nftables table of its own, so that no other rule is ever touched. */
export function tableOf({ networkDir }: Pick<Layout, "networkDir">): string {
  return `spin_node_${createHash("sha256").update(networkDir).digest("hex").slice(0, 12)}`;
}

/** For `nft -f`. Declaring the table first lets the deletion succeed where there is none. */
export function healRules(table: string): string {
  return `table inet ${table}\ndelete table inet ${table}\n`;
}

/**
 * For `nft -f` on one machine. It replaces an earlier partition in one step. Where possible, packets are dropped as they
 * arrive: a drop on the way out fails the sender's system call, which no real outage does.
 */
export function partitionRules(table: string, record: RunRecord, groups: Groups, machine: MachineFacts = {}): string {
  const peers = peersOf(record, groups, machine);
  const here = peers.filter(({ isHere }) => isHere);
  const groupsOf = (some: readonly Peer[]): number[] => [...new Set(some.map(({ group }) => group))];
  const starting = groupsOf(here.filter(({ name }) => machine.starting?.includes(name)));
  const chains = [
    chain("partition", [
      "type filter hook input priority -10; policy accept;",
      `iif "lo" meta mark ${DROP_MARK} counter drop`,
      ...groupsOf(here).flatMap((group) => arrivalRules(peers, group)),
    ]),
    ...groupsOf(here).map((group) => chain(`from_group_${group}`, departureRules(peers, group))),
    chain("senders", [
      "type filter hook output priority -10; policy accept;",
      ...here.flatMap(({ cgroups, all, group }) =>
        [
          ...cgroups.map(({ level, path }) => `socket cgroupv2 level ${level} "${path}"`),
          ...PROTOCOLS.flatMap((protocol) =>
            all[protocol].length > 0 ? `${protocol} sport ${setOf(all[protocol])}` : [],
          ),
        ].map((match) => `${match} goto from_group_${group}`),
      ),
      ...starting.map((group) => `jump from_group_${group}`),
    ]),
  ];
  return `${healRules(table)}table inet ${table} {\n${chains.join("")}}\n`;
}

/** For packets to the group's nodes. No rule names this machine's address, since a router in front may rewrite it. */
function arrivalRules(peers: readonly Peer[], group: number): string[] {
  const receivers = peers.filter((peer) => peer.group === group && peer.isHere);
  const others = peers.filter((peer) => peer.group !== group);
  const drop = (source: string, senders: readonly Peer[] | "any"): string[] =>
    PROTOCOLS.flatMap((protocol) => {
      const from = senders === "any" ? undefined : senders.flatMap(({ listening }) => listening[protocol]);
      const to = receivers.flatMap(({ all }) => all[protocol]);
      if (from?.length === 0 || to.length === 0) return [];
      return `${source} ${from ? `${protocol} sport ${setOf(from)} ` : ""}${protocol} dport ${setOf(to)} counter drop`;
    });
  return [
    ...drop(
      'iif "lo"',
      others.filter(({ isHere }) => isHere),
    ),
    ...[
      ...groupBy(
        others.filter(({ isHere }) => !isHere),
        ({ host }) => host,
      ),
    ].flatMap(([host, senders]) => {
      const hasOwnGroup = peers.some((peer) => peer.group === group && peer.host === host);
      return drop(`${familyOf(host)} saddr ${host}`, hasOwnGroup ? senders : "any");
    }),
  ];
}

/** For packets from the group's nodes, whatever port they come from. */
function departureRules(peers: readonly Peer[], group: number): string[] {
  const others = peers.filter((peer) => peer.group !== group);
  const local = others.filter(({ isHere }) => isHere);
  // Another host cannot tell two groups on this one apart, except by their listening ports.
  const remote = others.filter((peer) => !peer.isHere && local.some((each) => each.group === peer.group));
  return PROTOCOLS.flatMap((protocol) => {
    const portsOf = (some: readonly Peer[]): number[] => some.flatMap(({ listening }) => listening[protocol]);
    const own = portsOf(peers.filter((peer) => peer.group === group && peer.isHere));
    const notListening = own.length > 0 ? `${protocol} sport != ${setOf(own)} ` : "";
    const rule = (destination: string, receivers: readonly Peer[], action: string): string[] =>
      portsOf(receivers).length > 0
        ? [`${destination} ${notListening}${protocol} dport ${setOf(portsOf(receivers))} ${action}`]
        : [];
    return [
      ...rule('oif "lo"', local, `meta mark set ${DROP_MARK}`),
      ...[...groupBy(remote, ({ host }) => host)].flatMap(([host, receivers]) =>
        rule(`${familyOf(host)} daddr ${host}`, receivers, "counter drop"),
      ),
    ];
  });
}

function peersOf({ nodes, services }: RunRecord, groups: Groups, { addresses, senders }: MachineFacts): Peer[] {
  const p2pPorts = new Set(nodes.flatMap(({ p2p }) => p2p.ports));
  return groups.flatMap((names, group) =>
    nodes
      .filter(({ name }) => names.includes(name))
      .map(({ name, p2p: { host, ports } }): Peer => {
        const declared = services.find((service) => service.name === name)?.spec.ports ?? [];
        const discovery = declared.filter(({ protocol }) => protocol === "udp").map(({ port }) => port);
        // A UDP port's number may be in use for HTTP as well, and the monitor must still get through.
        const http = nodes
          .filter(({ p2p }) => p2p.host === host)
          .flatMap(({ apiUrl, metricsUrl }) => [apiUrl, metricsUrl].map((url) => Number(new URL(url).port)));
        const listening = { udp: [...ports, ...discovery], tcp: ports.filter((port) => !http.includes(port)) };
        const { cgroups = [], sockets = [] } = senders?.get(name) ?? {};
        const p2pSockets = sockets.filter(
          ({ protocol, remotePort }) => protocol === "udp" || (p2pPorts.has(remotePort) && !http.includes(remotePort)),
        );
        const withSeen = (kind: keyof Ports): number[] => [
          ...listening[kind],
          ...p2pSockets.filter(({ protocol }) => protocol === kind).map(({ port }) => port),
        ];
        const isHere = addresses?.includes(host) ?? true;
        return { name, group, host, isHere, listening, all: { udp: withSeen("udp"), tcp: withSeen("tcp") }, cgroups };
      }),
  );
}

const familyOf = (address: string): string => (isIPv6(address) ? "ip6" : "ip");
const setOf = (ports: readonly number[]): string => `{ ${[...new Set(ports)].join(", ")} }`;

function chain(name: string, rules: readonly string[]): string {
  return `  chain ${name} {\n${rules.map((rule) => `    ${rule}\n`).join("")}  }\n`;
}
