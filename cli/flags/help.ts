import { type Command, Help } from "commander";

const BARE_COMMAND = "Without a command, spin-node starts or stops nodes by the flags below, as lean-quickstart does.";

/** The top-level help: the commands by task, and then the flags. Commander would put some sixty flags first. */
export function commandsFirstHelp(program: Command, helper: Help): string {
  // Each part is formatted without the other, so that its columns fit its own terms.
  const format = (part: Partial<Help>): string =>
    Help.prototype.formatHelp.call(helper, program, Object.assign(Object.create(helper), part));
  const commands = format({ visibleOptions: () => [], visibleCommands: () => [...program.commands] });
  const flags = format({ visibleCommands: () => [], commandDescription: () => "" });
  const withoutUsage = flags.slice(flags.indexOf("\n\n") + 2);
  return `${commands}\n"spin-node help COMMAND" shows a command's flags.\n${helper.boxWrap(BARE_COMMAND, helper.helpWidth ?? 80)}\n\n${withoutUsage}`;
}
