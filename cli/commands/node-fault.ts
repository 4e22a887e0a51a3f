import type { Command } from "commander";
import { NODE_ACTIONS, NODE_FAULTS, type NodeActionName } from "../../devnet/faults/table.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption, nodeOption } from "../flags/options.ts";
import { printJson } from "../output.ts";

interface Flags extends ContextFlags {
  readonly node?: readonly string[];
  readonly json?: boolean;
}

/** The command of a fault that acts on nodes. Without `--node`, an undo acts on all of them, and a fault on none. */
export default function nodeFaultCommand(command: Command): void {
  const action = NODE_ACTIONS[command.name() as NodeActionName];
  const isUndo = NODE_FAULTS.some(({ undo }) => undo === action);
  command
    .addOption(nodeOption(`the nodes to ${action.name}`).makeOptionMandatory(!isUndo))
    .addOption(networkDirOption())
    .addOption(sudoOption())
    .addOption(jsonOption())
    .action(async (flags: Flags) => {
      const nodes = await action.run(contextInPlace(flags), flags.node ?? ["all"]);
      if (flags.json) printJson({ nodes });
    });
}
