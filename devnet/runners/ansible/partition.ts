import type { Host } from "../../state/record-types.ts";
import type { Firewall, NodeProcesses } from "../shared/partition/apply.ts";
import { sendersScript } from "../shared/partition/senders.ts";
import { callAgent, runScriptAsRoot } from "./hosts/agent-call.ts";
import { readHostFacts } from "./hosts/host-facts.ts";
import type { Link } from "./hosts/ssh.ts";

export function hostFirewall(link: Link, host: Host, table: string, addresses?: readonly string[]): Firewall {
  return {
    table,
    machine: host.name,
    addresses,
    load: (rules) => callAgent(link, host, "filter", { rules }),
    list: () => runScriptAsRoot(link, host, 'nft list table inet "$1" 2>/dev/null', [table]),
    runScript: (args) => runScriptAsRoot(link, host, sendersScript(), args),
  };
}

/** A container's id and a unit's name are both part of the path of its cgroup. */
export async function nodeProcessesOn(link: Link, host: Host, names: readonly string[]): Promise<NodeProcesses> {
  const { services } = await readHostFacts(link, host, false);
  const running = services.filter(({ name, lifecycle }) => names.includes(name) && lifecycle !== "exited");
  return new Map(running.map(({ name, id }) => [name, `cgroup:${id}`]));
}
