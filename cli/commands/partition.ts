import type { Command } from "commander";
import { suggestCommand } from "../../base/suggest-command.ts";
import { FAULTS } from "../../devnet/faults/table.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption } from "../flags/options.ts";
import { print, printJson } from "../output.ts";

const EXAMPLE = "sim_0,sim_1 sim_2,sim_3";

/** Each word is a group, unless a comma joins it to its neighbour, as in `a, b c, d`. */
export function groupsIn(words: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (const [place, word] of words.entries()) {
    const names = word.split(/[\s,]+/).filter(Boolean);
    const isJoined = word.startsWith(",") || words[place - 1]?.endsWith(",");
    groups.push([...((isJoined && groups.pop()) || []), ...names]);
  }
  return groups;
}

export default function partitionCommand(command: Command): void {
  command
    .argument(
      "<groups...>",
      `each group's nodes, split by commas, as in ${EXAMPLE}; the nodes left out form one more group`,
    )
    .showHelpAfterError(`Name each group's nodes, as in: spin-node partition ${EXAMPLE}`)
    .addOption(networkDirOption())
    .addOption(sudoOption("run nft, and reach the Docker engine, through sudo"))
    .addOption(jsonOption())
    .action(async (words: string[], flags: ContextFlags & { json?: boolean }) => {
      const groups = await FAULTS.partition.apply.run(contextInPlace(flags), groupsIn(words));
      print(`${suggestCommand("heal")} ends the partition.`);
      if (flags.json) printJson({ groups });
    });
}
