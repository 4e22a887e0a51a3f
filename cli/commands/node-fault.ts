import type { Command } from "commander";
import { signalNodes } from "../../devnet/faults/signals.ts";
import type { Signal } from "../../devnet/runners/runner.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption, nodeOption } from "../flags/options.ts";
import { printJson } from "../output.ts";

interface Flags extends ContextFlags {
  readonly node?: readonly string[];
  readonly json?: boolean;
}

/** `pause`, `resume` and `kill`. Only the harmless one may go without `--node`. */
export default function signalCommand(command: Command): void {
  const signal = command.name() as Signal;
  command
    .addOption(nodeOption(`the nodes to ${signal}`).makeOptionMandatory(signal !== "resume"))
    .addOption(networkDirOption())
    .addOption(sudoOption())
    .addOption(jsonOption())
    .action(async (flags: Flags) => {
      const nodes = await signalNodes(contextInPlace(flags), flags.node ?? ["all"], signal);
      if (flags.json) printJson({ nodes });
    });
}
