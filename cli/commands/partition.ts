import type { Command } from "commander";
import { partitionNodes } from "../../devnet/partition.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../launch-options.ts";
import { jsonOption, nameList, networkDirOption } from "../options.ts";
import { print, printJson } from "../output.ts";

export default function partitionCommand(command: Command): void {
  command
    .argument(
      "<groups...>",
      "each group's nodes, split by commas, as in sim_0,sim_1 sim_2,sim_3; the nodes left out form one more group",
      (text: string, previous: string[][] = []) => [...previous, nameList(text)],
    )
    .addOption(networkDirOption())
    .addOption(sudoOption("run nft, and reach the Docker engine, through sudo"))
    .addOption(jsonOption())
    .action(async (named: string[][], flags: ContextFlags & { json?: boolean }) => {
      const groups = await partitionNodes(contextInPlace(flags), named);
      print("`spin-node heal` ends the partition.");
      if (flags.json) printJson({ groups });
    });
}
