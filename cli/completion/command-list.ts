import type { Argument, Command, Option } from "commander";
import { shippedScenarios } from "../../experiments/scenario/load.ts";

/** What may be typed as a flag's value or a command's argument. */
export interface Values {
  readonly words: readonly string[];
  readonly files: boolean;
}

export interface Flag {
  readonly spellings: readonly string[];
  readonly description: string;
  /** Absent for a flag that takes none. */
  readonly values?: Values;
}

/** A command or subcommand, with all that can follow it. */
export interface CommandInfo {
  /** Such as "spin-node keys cache". */
  readonly path: string;
  readonly flags: readonly Flag[];
  readonly subcommands: readonly { readonly name: string; readonly description: string }[];
  readonly values: Values;
}

const PATH_LIKE = /\b(file|dir|path)\b/;

export function listCommands(command: Command, path = command.name()): CommandInfo[] {
  const help = command.createHelp();
  const [argument] = command.registeredArguments;
  const info = {
    path,
    flags: help.visibleOptions(command).map(flagOf),
    subcommands: help.visibleCommands(command).map((sub) => ({ name: sub.name(), description: sub.description() })),
    values: argumentValues(command, argument),
  };
  return [info, ...command.commands.flatMap((sub) => listCommands(sub, `${path} ${sub.name()}`))];
}

function flagOf({ short, long, description, flags, required, optional, argChoices }: Option): Flag {
  const words = argChoices ?? (long === "--node" ? ["all"] : []);
  const values = { words, files: PATH_LIKE.test(/[<[].*/.exec(flags)?.[0] ?? "") };
  return {
    spellings: [short ?? [], long ?? []].flat(),
    description,
    values: required || optional ? values : undefined,
  };
}

function argumentValues(command: Command, argument: Argument | undefined): Values {
  const words = command.name() === "scenario" ? shippedScenarios() : argument?.argChoices;
  return { words: words ?? [], files: PATH_LIKE.test(argument?.name() ?? "") };
}

/** The patterns of a shell's `case` that match every subcommand's path. */
export function subcommandPaths(commands: readonly CommandInfo[]): string[] {
  return commands.slice(1).map(({ path }) => `'${path}'`);
}

/** The same for a command and its flag, as in 'spin-node --mode'. */
export function flagPaths({ path }: CommandInfo, { spellings }: Flag): string[] {
  return spellings.map((spelling) => `'${path} ${spelling}'`);
}
