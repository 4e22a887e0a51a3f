import { SpinNodeError } from "../../../../base/errors.ts";
import { hostAndPort } from "../../../../base/ports.ts";
import type { Network, NodeConfig, SshLogin } from "../../../../config/network.ts";
import type { NetworkSettings } from "../../../plan/start-options.ts";
import type { Fleet, Host } from "../../../state/record-types.ts";
import { remoteRootOf } from "../placement.ts";

/** One entry for each host of the config, however many nodes it has. */
export function fleetOf(network: Network, settings: NetworkSettings): Fleet {
  const entries = network.nodes.map((node) => hostAt(node.host, loginOf(node, network), { services: [node.name] }));
  const { tooling } = network;
  if (tooling) entries.push(hostAt(tooling.host, { ...tooling, host: undefined }, { services: [], isTooling: true }));
  for (const { name, user } of entries) {
    const other = entries.find((entry) => entry.name === name && user && entry.user && entry.user !== user);
    if (!other) continue;
    const reason = `${network.file} gives ${name} two SSH users, ${user} and ${other.user}. `;
    throw new SpinNodeError("invalid-config", { reason, fix: "A host has one login: choose one." });
  }
  const hosts = mergeHosts(entries, (host) => host.name).map((host) => ({
    ...host,
    user: host.user ?? (settings.useRoot ? "root" : undefined),
  }));
  return { root: remoteRootOf(settings), sshKey: settings.sshKey, hosts };
}

/** A row without `ssh:` is reached as the others at its address are. */
function loginOf(node: NodeConfig, { nodes }: Network): SshLogin {
  return node.ssh ?? nodes.find((other) => other.host === node.host && other.ssh)?.ssh ?? {};
}

function hostAt(ip: string, { host, user, port }: SshLogin, roles: Pick<Host, "services" | "isTooling">): Host {
  const address = host ?? ip;
  const isLocal = !host && !user && !port && /^(127\.|::1$|localhost$)/.test(ip);
  const name = port === undefined || port === 22 ? address : hostAndPort(address, port);
  return { name: isLocal ? "localhost" : name, address, user, port, ...(isLocal && { isLocal }), ...roles };
}

/** Joins the entries that are one machine. The first gives the login. */
export function mergeHosts(hosts: readonly Host[], machineOf: (host: Host) => string): Host[] {
  const merged = new Map<string, Host>();
  for (const host of hosts) {
    const first = merged.get(machineOf(host)) ?? host;
    merged.set(machineOf(host), {
      ...first,
      user: first.user ?? (first.name === host.name ? host.user : undefined),
      isTooling: first.isTooling ?? host.isTooling,
      services: [...new Set([...first.services, ...host.services])],
    });
  }
  return [...merged.values()];
}

/** Today's hosts, then those of an earlier deploy, which may still run something. */
export function withEarlierHosts(fleet: Fleet, earlier: Fleet | undefined): Fleet {
  const placed = fleet.hosts.flatMap((host) => host.services);
  const former = (earlier?.root === fleet.root ? earlier.hosts : []).map((host) => ({
    ...host,
    isTooling: undefined,
    services: host.services.filter((name) => !placed.includes(name)),
  }));
  const hosts = mergeHosts([...fleet.hosts, ...former], (host) => host.name);
  return { ...fleet, hosts: hosts.map((host, place) => ({ ...host, user: (fleet.hosts[place] ?? host).user })) };
}

/** The hosts of the named services, each with its share of the names. */
export function byHost({ hosts }: Fleet, names: readonly string[]): { host: Host; names: string[] }[] {
  return hosts
    .map((host) => ({ host, names: names.filter((name) => host.services.includes(name)) }))
    .filter((share) => share.names.length > 0);
}
