import type { Command } from "commander";
import { nodesArgument, nodesFrom } from "../flags/nodes-argument.ts";
import { addRunFlags, type RunFlags } from "../flags/start-flags.ts";

const HIDDEN_GROUPS = /^(Genesis|What the nodes run|Watching)/;
const HIDDEN_FLAGS =
  /^--(stop|detach|strict|restart-client|checkpoint-sync-url|replace-with|aggregator|profile|prepare)$/;

/** `--stop` as a command. It accepts the same flags, and its help shows those that matter to a stop. */
export default function stopCommand(command: Command): void {
  addRunFlags(command);
  for (const option of command.options) {
    const isHidden = HIDDEN_GROUPS.test(option.helpGroupHeading ?? "") || HIDDEN_FLAGS.test(option.long ?? "");
    if (option.long === "--json") option.helpGroup("Running:");
    else if (isHidden) option.hideHelp();
  }
  command.setOptionValueWithSource("stop", true, "cli");
  command.addArgument(nodesArgument("the nodes to stop")).action(async (words: string[], flags: RunFlags) => {
    await (await import("../run/run.ts")).run({ ...flags, node: nodesFrom(words, flags) });
  });
}
