import type { Command } from "commander";
import { nodesArgument, nodesFrom } from "../flags/nodes-argument.ts";
import { addRunFlags, type RunFlags } from "../flags/start-flags.ts";

/** The bare command under the name that people expect. It starts all nodes unless some are named. */
export default function startCommand(command: Command): void {
  addRunFlags(command);
  command.options.find(({ long }) => long === "--stop")?.hideHelp();
  command.addArgument(nodesArgument("the nodes to start")).action(async (words: string[], flags: RunFlags) => {
    if (flags.stop) command.error("error: `start` does not take --stop. Use the command `stop`.");
    await (await import("../run/run.ts")).run({ ...flags, node: nodesFrom(words, flags) });
  });
}
