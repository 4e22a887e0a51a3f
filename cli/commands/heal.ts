import type { Command } from "commander";
import { describeGroups } from "../../devnet/faults/partition.ts";
import { FAULTS } from "../../devnet/faults/table.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption } from "../flags/options.ts";
import { mentionOtherNetworks } from "../other-networks.ts";
import { print, printJson } from "../output.ts";

export default function healCommand(command: Command): void {
  command
    .addOption(networkDirOption())
    .addOption(sudoOption("run nft through sudo"))
    .addOption(jsonOption())
    .action(async (flags: ContextFlags & { json?: boolean }) => {
      const context = contextInPlace(flags);
      const groups = await FAULTS.partition.undo.run(context);
      print(groups.length > 0 ? `Healed the partition ${describeGroups(groups)}.` : "The network is not partitioned.");
      if (groups.length === 0) await mentionOtherNetworks(context.layout, "heal");
      if (flags.json) printJson({ groups });
    });
}
