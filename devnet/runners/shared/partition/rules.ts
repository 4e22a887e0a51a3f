import { createHash } from "node:crypto";
import { isIPv6 } from "node:net";
import type { Layout } from "../../context.ts";
import type { Groups } from "../../state/record.ts";
import { nodesNamed, type RecordedNode, type RunRecord } from "../../state/record.ts";

interface Peer {
  readonly group: number;
  readonly host: string;
  readonly udp: readonly number[];
  readonly tcp: readonly number[];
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
 * For `nft -f` on one machine: the remote one with the addresses `host`, or this one. It replaces an earlier partition in one step.
 * Packets are dropped as they arrive: a drop on the way out fails the sender's system call, which no real outage does.
 * No rule names the machine's own address as the destination, since a router in front of it may rewrite that.
 */
export function partitionRules(
  table: string,
  record: RunRecord,
  groups: Groups,
  host?: string | readonly string[],
): string {
  const peers = groups.flatMap((names, group) => nodesNamed(record, names).map((node) => peerOf(record, node, group)));
  const isHere = (peer: Peer): boolean => host === undefined || [host].flat().includes(peer.host);
  const rules = groups.flatMap((_, group) => {
    const own = peers.filter((peer) => peer.group === group && isHere(peer));
    const others = peers.filter((peer) => peer.group !== group);
    const addresses = host === undefined ? [] : [...new Set(others.map((peer) => peer.host))];
    const fromAddress = (address: string): string[] => {
      const source = `${isIPv6(address) ? "ip6" : "ip"} saddr ${address}`;
      const senders = others.filter((peer) => peer.host === address);
      const isShared = peers.some((peer) => peer.group === group && peer.host === address);
      return drops(source, isShared ? senders : "any", own);
    };
    return [...drops('iif "lo"', others.filter(isHere), own), ...addresses.flatMap(fromAddress)];
  });
  const chain = ["type filter hook input priority -10; policy accept;", ...rules].map((line) => `    ${line}\n`);
  return `${healRules(table)}table inet ${table} {\n  chain partition {\n${chain.join("")}  }\n}\n`;
}

/** Where groups share an address, only the source port tells who sent a packet. */
function drops(source: string, senders: readonly Peer[] | "any", receivers: readonly Peer[]): string[] {
  return (["udp", "tcp"] as const).flatMap((protocol) => {
    const portsOf = (peers: readonly Peer[]): string =>
      [...new Set(peers.flatMap((peer) => peer[protocol]))].join(", ");
    const [from, to] = [senders === "any" ? undefined : portsOf(senders), portsOf(receivers)];
    if (from === "" || to === "") return [];
    return `${source} ${from ? `${protocol} sport { ${from} } ` : ""}${protocol} dport { ${to} } counter drop`;
  });
}

function peerOf({ nodes, services }: RunRecord, node: RecordedNode, group: number): Peer {
  const claimed = services.find(({ name }) => name === node.name)?.spec.ports ?? [];
  const discovery = claimed.filter(({ protocol }) => protocol === "udp").map(({ port }) => port);
  // A UDP port's number may be in use for HTTP as well, and the monitor must still get through.
  const http = nodes
    .filter(({ p2p }) => p2p.host === node.p2p.host)
    .flatMap(({ apiUrl, metricsUrl }) => [apiUrl, metricsUrl].map((url) => Number(new URL(url).port)));
  const { host, ports } = node.p2p;
  return { group, host, udp: [...ports, ...discovery], tcp: ports.filter((port) => !http.includes(port)) };
}
