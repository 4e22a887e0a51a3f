import { Command } from "commander";
import { packageVersion } from "../base/package-paths.ts";
import { suggestGeneralCommand } from "../base/suggest-command.ts";
import { commandsFirstHelp } from "./flags/help.ts";
import { addRunFlags, type RunFlags } from "./flags/start-flags.ts";
import { explainUnexpectedArguments, refuseUnexpectedArguments } from "./flags/unexpected-arguments.ts";
import { SUBCOMMAND_GROUPS } from "./subcommands.ts";

export function newProgram(name: string): Command {
  return new Command(name).version(packageVersion()).exitOverride().enablePositionalOptions();
}

/** The `spin-node` command, with the flags of the subcommands that `isNeeded` accepts. Completion needs them all. */
export async function spinNodeProgram(isNeeded: (subcommand: string) => boolean): Promise<Command> {
  const program = newProgram("spin-node").description("Start, watch and break Lean Ethereum devnets.");
  addRunFlags(program);
  for (const [heading, subcommands] of Object.entries(SUBCOMMAND_GROUPS)) {
    program.commandsGroup(heading);
    for (const [name, { summary, load }] of Object.entries(subcommands)) {
      const command = program
        .command(name)
        .description(summary)
        .showHelpAfterError(`${suggestGeneralCommand(name, "--help")} shows how to use it.`);
      if (isNeeded(name) || isNeeded("completion")) (await load()).default(command);
      explainUnexpectedArguments(command);
    }
  }
  // Set after the subcommands are added, or they would inherit it.
  program.allowExcessArguments().helpCommand(true).configureHelp({ formatHelp: commandsFirstHelp });
  return program.action(async (flags: RunFlags) => {
    refuseUnexpectedArguments(program, flags);
    await (await import("./run/run.ts")).run(flags);
  });
}
