import type { Command } from "commander";
import { selectNodes } from "../../config/select.ts";
import { abortable } from "../../devnet/context.ts";
import { pollUntil } from "../../devnet/poll.ts";
import { readRecord, requireRecord, servicesNamed } from "../../devnet/record.ts";
import { runnerFor } from "../../devnet/runner.ts";
import { namesOf } from "../../devnet/service.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { logPrinter } from "../log-view.ts";
import { networkDirOption, nodeOption, wholeNumber } from "../options.ts";

interface Flags extends ContextFlags {
  readonly node?: readonly string[];
  readonly follow?: boolean;
  readonly tail?: number;
}

export default function logsCommand(command: Command): void {
  command
    .addOption(nodeOption("the nodes or sidecars (all nodes by default)"))
    .option("-f, --follow", "go on until the nodes are stopped")
    .option("-n, --tail <lines>", "begin this many lines before the end of each stream", wholeNumber())
    .addOption(networkDirOption())
    .action(showLogs);
}

async function showLogs({ node = ["all"], follow, tail, ...flags }: Flags): Promise<void> {
  const context = contextInPlace(flags);
  const record = requireRecord(context.layout);
  const sidecars = node.includes("all") ? [] : record.services.filter(({ spec }) => spec.role === "sidecar");
  const names = namesOf(selectNodes<{ name: string }>([...record.nodes, ...sidecars], node));
  const { context: reading, abort } = abortable(context);
  // A reader such as `head` has had enough.
  process.stdout.once("error", abort);
  const areStopped = (): boolean => servicesNamed(readRecord(context.layout), names).length === 0;
  const ending = follow
    ? pollUntil(areStopped, { everyMs: 500, signal: reading.signal })
        .catch(() => {})
        .finally(abort)
    : undefined;
  try {
    await runnerFor(reading, record).logs(names, { follow, tail }, logPrinter(names));
  } finally {
    abort();
    await ending;
  }
}
