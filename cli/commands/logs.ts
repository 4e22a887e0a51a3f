import type { Command } from "commander";
import { pollUntil } from "../../base/poll.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { abortable } from "../../devnet/context.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import { runnerFor } from "../../devnet/runners/table.ts";
import { readRecord, requireRecord, servicesNamed } from "../../devnet/state/record.ts";
import type { LookUpFlags } from "../flags/look-up.ts";
import { addLookUpOptions, lookUpContext } from "../flags/look-up.ts";
import { nodesArgument, nodesFrom } from "../flags/nodes-argument.ts";
import { networkDirOption, nodeOption, wholeNumber } from "../flags/options.ts";
import { interruptWhenUnread, wasInterrupted } from "../interrupt.ts";
import { keepHeapSmall } from "../small-heap.ts";
import { logPrinter } from "../views/logs.ts";

interface Flags extends LookUpFlags {
  readonly node?: readonly string[];
  readonly follow?: boolean;
  readonly tail?: number;
}

export default function logsCommand(command: Command): void {
  command
    .addArgument(nodesArgument("the nodes or sidecars"))
    .addOption(nodeOption("the same as the arguments"))
    .option("-f, --follow", "go on until the nodes are stopped")
    .option("-n, --tail <lines>", "begin this many lines before the end of each stream", wholeNumber())
    .addOption(networkDirOption());
  addLookUpOptions(command).action((words: string[], flags: Flags) =>
    showLogs({ ...flags, node: nodesFrom(words, flags) }),
  );
}

async function showLogs({ node = ["all"], follow, tail, ...flags }: Flags): Promise<void> {
  keepHeapSmall();
  const context = await lookUpContext(flags);
  const record = requireRecord(context.layout);
  const sidecars = node.includes("all") ? [] : record.services.filter(({ spec }) => spec.role === "sidecar");
  const names = namesOf(selectNodes<{ name: string }>([...record.nodes, ...sidecars], node));
  const { context: reading, abort } = abortable(context);
  interruptWhenUnread();
  const areStopped = (): boolean => servicesNamed(readRecord(context.layout), names).length === 0;
  const ending = follow
    ? pollUntil(areStopped, { everyMs: 500, signal: reading.signal })
        .catch(() => {})
        .finally(abort)
    : undefined;
  try {
    await runnerFor(reading, record).logs(names, { follow, tail }, logPrinter(names));
  } catch (error) {
    if (!wasInterrupted()) throw error;
  } finally {
    abort();
    await ending;
  }
}
