import { Command } from "commander";
import { SpinNodeError } from "../config/errors.ts";
import { packageVersion } from "../config/package-paths.ts";
import { didYouMean } from "../config/suggest.ts";
import { addRunFlags, type RunFlags } from "./run/flags.ts";
import { SUBCOMMANDS } from "./subcommands.ts";

export function newProgram(name: string): Command {
  return new Command(name).version(packageVersion()).exitOverride().enablePositionalOptions();
}

function hintFor(word: string, flags: RunFlags): string {
  if (["stop", "down"].includes(word)) return " `spin-node --stop` stops the nodes.";
  if (["start", "up", "run"].includes(word)) return " `spin-node --node all --generateGenesis` starts a new chain.";
  const hasList = flags.node ?? flags.restartClient ?? flags.aggregator;
  return (
    didYouMean(word, Object.keys(SUBCOMMANDS)) ||
    (hasList ? " A list of nodes is one word, as in --node a_0,b_0." : " `spin-node --help` lists them.")
  );
}

/** The `spin-node` command, with the flags of those subcommands that `isNeeded` accepts. */
export async function spinNodeProgram(isNeeded: (subcommand: string) => boolean): Promise<Command> {
  const program = newProgram("spin-node").description("Start, watch and break Lean Ethereum devnets.");
  addRunFlags(program);
  for (const [name, { summary, load }] of Object.entries(SUBCOMMANDS)) {
    const command = program.command(name).description(summary);
    if (isNeeded(name)) (await load()).default(command);
  }
  // After the subcommands, which would inherit it.
  program.allowExcessArguments().helpCommand(true);
  return program.action(async (flags: RunFlags) => {
    const [word] = program.args;
    if (word !== undefined) {
      const hint = hintFor(word, flags);
      throw new SpinNodeError("invalid-usage", `"${word}" is neither a command nor a flag's value.${hint}`);
    }
    await (await import("./run/run.ts")).run(flags);
  });
}
