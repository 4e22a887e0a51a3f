import { type Command, CommanderError } from "commander";
import { isUsageError, messageOf, SpinNodeError, systemCodeOf } from "../base/errors.ts";
import { commandFirst } from "./flags/command-first.ts";
import { refuseRemovedFlags } from "./flags/removed-flags.ts";
import { wasInterrupted } from "./interrupt.ts";
import { isJsonPending, printError, printJson, reserveStdoutForJson } from "./output.ts";

const FIX_BY_SYSTEM_CODE: Readonly<Record<string, string>> = {
  ENOSPC: "Free some disk space, then run the command again.",
  EDQUOT: "Free some disk space, then run the command again.",
  EACCES: "Give your user access to it, or use a folder that you own.",
  EPERM: "Give your user access to it, or use a folder that you own.",
  EROFS: "Use a folder that can be written to.",
};

/** Runs a command line, and turns whatever it throws into a message and an exit code. */
export async function runCommandLine(program: Command): Promise<void> {
  // A closed output (`| head`, a closed terminal) must not interrupt the clean-up.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  if (process.argv.includes("--json")) reserveStdoutForJson();
  try {
    refuseRemovedFlags(process.argv.slice(2));
    await program.parseAsync(commandFirst(program, process.argv.slice(2)), { from: "user" });
  } catch (error) {
    process.exitCode = report(error);
  }
}

function report(error: unknown): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    if (isJsonPending())
      printJson({ error: { code: "invalid-usage", message: error.message.replace(/^error: /, "") } });
    return 2;
  }
  const message = describe(error);
  printError(message);
  if (isJsonPending()) printJson({ error: { code: systemCodeOf(error) ?? "internal", message } });
  return error instanceof SpinNodeError && isUsageError(error) ? 2 : 1;
}

function describe(error: unknown): string {
  if (error instanceof SpinNodeError) return error.message;
  if (wasInterrupted()) return "Interrupted.";
  if (error instanceof Error && "syscall" in error) {
    return `${error.message}. ${FIX_BY_SYSTEM_CODE[systemCodeOf(error) ?? ""] ?? ""}`.trimEnd();
  }
  return `This is a fault in spin-node; please report it.\n${error instanceof Error ? error.stack : messageOf(error)}`;
}
