import { SpinNodeError } from "../../base/errors.ts";
import { pollUntil } from "../../base/poll.ts";
import { listed, plural } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { type Context, uninterruptible } from "../context.ts";
import { observer } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import { removePartition } from "../runners/shared/end-services.ts";
import type { AppliedPartition } from "../runners/shared/partition/apply.ts";
import { runnerFor } from "../runners/table.ts";
import { withLock } from "../state/lock.ts";
import type { Observed } from "../state/observed.ts";
import { runningNodes } from "../state/observed.ts";
import { partitionEffect } from "../state/quorum.ts";
import { nodeServices, readRecord, requireRecord, updateRecord } from "../state/record.ts";
import type { Groups } from "../state/record-types.ts";

const TRAFFIC_TIMEOUT_MS = 1000;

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
    await runner.checkPartition();
    const running = runningNodes((await observer(context)()) as Observed);
    reporter.info(`Partitioning ${describeGroups(groups)}. ${partitionEffect(record, running, groups)}`);
    // Recorded first: if this command is killed, a stop still knows that there are rules to remove.
    updateRecord(layout, () => ({ partition: groups }));
    try {
      const applied = await runner.partition({ record, groups });
      const sides = groups.filter((names) => names.some((name) => running.includes(name)));
      await reportEffect(context, applied, sides.length > 1);
    } catch (error) {
      // Some hosts may have taken the rules.
      await removePartition(context, runnerFor).catch(() => {});
      throw error;
    }
    return groups;
  });
}

async function reportEffect({ reporter }: Context, applied: AppliedPartition, expectsTraffic: boolean): Promise<void> {
  const { knownByPortsOnly: names } = applied;
  if (names.length > 0) {
    reporter.warn(
      `The rules know ${listed(names)} by port only, so a socket opened from now on is not cut. To cut those too, run the command as root, on Linux 5.13 or later with cgroup v2.`,
    );
  }
  let dropped = 0;
  const hasDropped = async (): Promise<boolean> => {
    dropped = await applied.droppedPackets();
    return dropped > 0;
  };
  if (expectsTraffic) await pollUntil(hasDropped, { everyMs: 200, timeoutMs: TRAFFIC_TIMEOUT_MS });
  const traffic = dropped > 0 ? `have dropped ${plural(dropped, "packet")} so far` : "no packet has tried to cross yet";
  reporter.info(`The rules are in place, and ${traffic}.`);
}

/** Ends the partition. Returns the groups that it had, or an empty list. */
export async function healNetwork(context: Context): Promise<Groups> {
  const record = readRecord(context.layout);
  if (record?.partition) return withLock(context, () => removePartition(context, runnerFor));
  // The rules may still be there after the record was deleted.
  await runnerFor(context, record)
    .heal()
    .catch(() => {});
  return [];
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
