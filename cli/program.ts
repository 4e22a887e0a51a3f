import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { PACKAGE_ROOT } from "../config/package-paths.ts";
import { SUBCOMMANDS } from "./subcommands.ts";

export function newProgram(name: string): Command {
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")) as { version: string };
  return new Command(name).version(version).exitOverride().enablePositionalOptions();
}

/** The `spin-node` command, with the flags of those subcommands that `isNeeded` accepts. */
export async function spinNodeProgram(isNeeded: (subcommand: string) => boolean): Promise<Command> {
  const program = newProgram("spin-node").description("Start, watch and break Lean Ethereum devnets.");
  for (const [name, { summary, load }] of Object.entries(SUBCOMMANDS)) {
    const command = program.command(name).description(summary);
    if (isNeeded(name)) (await load()).default(command);
  }
  return program;
}
