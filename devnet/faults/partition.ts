import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { type Context, uninterruptible } from "../context.ts";
import { type Observed, observer, runningNodes } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import { applyRules, firewallNeedsSudo } from "../runners/local/firewall.ts";
import { runnerFor } from "../runners/runner.ts";
import { type Groups, healRules, tableOf } from "../runners/shared/partition-rules.ts";
import { withLock } from "../state/lock.ts";
import { partitionEffect } from "../state/quorum.ts";
import { nodeServices, type RunRecord, readRecord, requireRecord, updateRecord } from "../state/record.ts";

/** Cuts the traffic between the groups, and replaces any earlier partition. Returns all the groups. */
export async function partitionNodes(context: Context, named: Groups): Promise<string[][]> {
  const { layout, reporter } = context;
  requireRecord(layout);
  return withLock(context, async () => {
    const record = requireRecord(layout);
    const groups = completeGroups(record.nodes, named);
    if (nodeServices(record).length === 0) {
      const reason = `Nothing is running from ${layout.networkDir}.`;
      throw new SpinNodeError("not-running", { reason, fix: "Start the network first." });
    }
    const runner = runnerFor(uninterruptible(context), record);
    await runner.partition(record, groups, { checkOnly: true });
    const running = runningNodes((await observer(context)()) as Observed);
    reporter.info(`Partitioning ${describeGroups(groups)}. ${partitionEffect(record, running, groups)}`);
    // Recorded first: if this command is killed, a stop still knows that there are rules to remove.
    updateRecord(layout, () => ({ partition: groups, partitionWithSudo: firewallNeedsSudo(context) }));
    try {
      await runner.partition(record, groups);
    } catch (error) {
      // Some hosts may have taken the rules.
      await removePartition(context).catch(() => {});
      throw error;
    }
    return groups;
  });
}

/** Throws if a partition would lack a privilege. It changes nothing. Without a record, it checks this machine. */
export function checkCanPartition(context: Context, record?: RunRecord): Promise<void> {
  if (!record) return applyRules(context, healRules(tableOf(context.layout)), true);
  return runnerFor(context, record).partition(record, [], { checkOnly: true });
}

/** Ends the partition. Returns the groups that it had, or an empty list. */
export async function healNetwork(context: Context): Promise<Groups> {
  const record = readRecord(context.layout);
  if (record?.partition) return withLock(context, () => removePartition(context));
  // The rules may still be there after the record was deleted.
  await runnerFor(context, record)
    .heal()
    .catch(() => {});
  return [];
}

/** Does nothing unless the record has a partition. The caller holds the run lock. */
export async function removePartition(context: Context): Promise<Groups> {
  const record = readRecord(context.layout);
  if (!record?.partition) return [];
  try {
    await runnerFor(uninterruptible(context), record).heal();
  } catch (error) {
    if (!(error instanceof SpinNodeError)) throw error;
    throw new SpinNodeError(
      error.code,
      `The partition is still in place; \`spin-node heal\` ends it. ${error.message}`,
    );
  }
  updateRecord(context.layout, ({ services }) => ({
    partition: undefined,
    partitionWithSudo: undefined,
    services: services.map((service) => ({ ...service, resumedAt: Date.now() })),
  }));
  return record.partition;
}

/** The nodes that no group names form one more group. */
export function completeGroups(nodes: readonly { readonly name: string }[], named: Groups): string[][] {
  const groups = named.map((names) => namesOf(selectNodes(nodes, names)));
  const placed = groups.flat();
  const twice = [...new Set(placed.filter((name, place) => placed.indexOf(name) !== place))];
  if (twice.length > 0) {
    const reason = `${listed(twice)} ${twice.length === 1 ? "is" : "are"} in more than one group.`;
    throw new SpinNodeError("invalid-usage", { reason, fix: "Name each node once." });
  }
  const all = [...groups, namesOf(nodes).filter((name) => !placed.includes(name))].filter((group) => group.length > 0);
  if (all.length < 2) {
    const reason = "A partition needs two groups, and these nodes make one.";
    throw new SpinNodeError("invalid-usage", {
      reason,
      fix: "Name only the nodes to cut off; the rest form the other group.",
    });
  }
  return all;
}

export function describeGroups(groups: Groups): string {
  return groups.map((names) => names.join(",")).join(" | ");
}
