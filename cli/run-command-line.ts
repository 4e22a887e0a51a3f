import { setMaxListeners } from "node:events";
import { type Command, CommanderError } from "commander";
import { isUsageError, SpinNodeError, systemCodeOf } from "../base/errors.ts";
import { honourNohup } from "../base/processes/hangup.ts";
import { commandFirst } from "./flags/command-first.ts";
import { refuseRemovedFlags } from "./flags/removed-flags.ts";
import { wasInterrupted } from "./interrupt.ts";
import { isJsonPending, printError, printJson, reserveStdoutForJson } from "./output.ts";
import { describeUnexpected } from "./unexpected-error.ts";

const FIX_BY_SYSTEM_CODE: Readonly<Record<string, string>> = {
  ENOSPC: "Free some disk space, then run the command again.",
  EDQUOT: "Free some disk space, then run the command again.",
  EACCES: "Give your user access to it, or use a folder that you own.",
  EPERM: "Give your user access to it, or use a folder that you own.",
  EMFILE: "Raise the limit on open files (`ulimit -n`), then run the command again.",
  EFBIG: "Check that it is the right file.",
  EROFS: "Use a folder that can be written to.",
};

/** Runs a command line, and turns whatever it throws into a message and an exit code. */
export async function runCommandLine(program: Command, afterError?: (error: unknown) => Promise<void>): Promise<void> {
  honourNohup(process.env.SPIN_NODE_HANGUP);
  delete process.env.SPIN_NODE_HANGUP;
  prepareProcess();
  // A closed output (`| head`, a closed terminal) must not interrupt the clean-up.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  process.stdout.once("error", (error) => {
    if (systemCodeOf(error) === "ENOSPC") process.exitCode = report(error);
  });
  if (process.argv.includes("--json")) reserveStdoutForJson();
  try {
    refuseRemovedFlags(process.argv.slice(2));
    await program.parseAsync(commandFirst(program, process.argv.slice(2)), { from: "user" });
  } catch (error) {
    process.exitCode = report(error);
    await afterError?.(error);
  }
}

/** For every process of ours. Left to itself, Node.js prints a line of the bundled source with an uncaught error. */
export function prepareProcess(): void {
  // Each node and each host listens to one abort signal, which Node.js would take for a leak.
  setMaxListeners(0);
  process.on("uncaughtException", (error) => process.exit(report(error)));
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
  return describeUnexpected(error);
}
