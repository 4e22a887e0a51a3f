import type { Command } from "commander";

/**
 * Moves a subcommand's name in front of the flags that precede it. Commander would give those to the bare command,
 * which does not run, so `--network-dir other kill` or `--dry-run kill` would act as if they were not there.
 */
export function commandFirst(program: Command, args: readonly string[], parent: Command = program): string[] {
  const takesValue = (word: string): boolean =>
    program.options.some(({ long, short, required }) => required && (word === long || word === short));
  let index = 0;
  for (let word = args[0]; word?.startsWith("-") && word !== "--"; word = args[index]) {
    index += takesValue(word) ? 2 : 1;
  }
  const command = parent.commands.find((each) => each.name() === args[index]);
  return command ? [command.name(), ...commandFirst(program, args.toSpliced(index, 1), command)] : [...args];
}
