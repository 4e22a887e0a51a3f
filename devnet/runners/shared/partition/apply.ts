// Applies a partition on one machine, and checks the result there. Each runner supplies the way to reach the machine.
import { sum } from "../../../../base/collections.ts";
import { SpinNodeError } from "../../../../base/errors.ts";
import { listed } from "../../../../base/wording.ts";
import type { Groups, RunRecord } from "../../../state/record-types.ts";
import { healRules, partitionRules } from "./rules.ts";
import { parseSenders, type Senders } from "./senders.ts";

export interface Firewall {
  readonly table: string;
  /** For messages: "this machine", or a host's name. */
  readonly machine: string;
  /** Of a remote host. */
  readonly addresses?: readonly string[];
  /** Applies all of the rules or none. */
  load(rules: string): Promise<void>;
  /** What `nft list table` prints; empty if there is no such table. */
  list(): Promise<string>;
  /** Runs templates/find-senders.sh there, and returns its output. */
  runScript(args: readonly string[]): Promise<string>;
}

export interface PartitionRequest {
  readonly record: RunRecord;
  readonly groups: Groups;
  /** Nodes that are about to start. The rules must be applied again once they run. */
  readonly starting?: readonly string[];
}

export interface AppliedPartition {
  /** Nodes that share a machine with another group, and whose later sockets the rules would miss. */
  readonly knownByPortsOnly: readonly string[];
  droppedPackets(): Promise<number>;
}

/** By name, where a running node's processes are: `pid:PID`, or `cgroup:TEXT` for a container's id or a unit's name. */
export type NodeProcesses = ReadonlyMap<string, string>;

/** Returns this machine's share of `knownByPortsOnly`. */
export async function applyPartition(
  firewall: Firewall,
  { record, groups, starting }: PartitionRequest,
  processes: NodeProcesses,
): Promise<string[]> {
  const { table, machine, addresses } = firewall;
  const targets = [...processes].map(([name, target]) => `${name}=${target}`);
  let senders = parseSenders(await firewall.runScript(["find", table, ...targets]));
  const unreachable = [...senders].flatMap(([name, sender]) => (sender.isInOtherNamespace ? name : []));
  if (unreachable.length > 0) {
    throw new SpinNodeError("tool-failed", {
      reason: `The firewall of ${machine} does not see the packets of ${listed(unreachable)}: another network namespace has them.`,
      fix: "Run the command in the nodes' namespace. With rootless Docker, use binaries or the system's engine instead.",
    });
  }
  const load = (): Promise<void> =>
    firewall.load(partitionRules(table, record, groups, { addresses, senders, starting }));
  await load().catch((error) => {
    // Linux before 5.13 and nft before 0.9.9 cannot match a sender's cgroup.
    if (![...senders.values()].some(({ cgroups }) => cgroups.length > 0)) throw error;
    senders = withoutCgroups(senders);
    return load();
  });
  if ((await countDropped(firewall)) === undefined) {
    throw new SpinNodeError("tool-failed", {
      reason: `nft accepted the rules on ${machine}, but the table ${table} is not there.`,
      fix: "Check whether a firewall service resets the rules.",
    });
  }
  const here = record.nodes.filter(({ p2p }) => addresses?.includes(p2p.host) ?? true);
  const isShared = groups.filter((names) => here.some(({ name }) => names.includes(name))).length > 1;
  return isShared ? [...processes.keys()].filter((name) => !senders.get(name)?.cgroups.length) : [];
}

function withoutCgroups(senders: Senders): Senders {
  return new Map([...senders].map(([name, sender]) => [name, { ...sender, cgroups: [] }]));
}

/** The number of packets that the rules have dropped, or `undefined` if there are no rules. */
export async function countDropped(firewall: Firewall): Promise<number | undefined> {
  const rules = await firewall.list();
  if (!rules.includes(firewall.table)) return undefined;
  return sum([...rules.matchAll(/counter packets (\d+)/g)].map(([, count]) => Number(count)));
}

export async function removeRules(firewall: Firewall): Promise<void> {
  await firewall.load(healRules(firewall.table));
  if ((await countDropped(firewall)) === undefined) return;
  throw new SpinNodeError("tool-failed", {
    reason: `nft reported no error on ${firewall.machine}, but the table ${firewall.table} is still there.`,
    fix: `Remove it with \`sudo nft delete table inet ${firewall.table}\`.`,
  });
}
