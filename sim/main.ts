import { isUsageError, SpinNodeError } from "../base/errors.ts";
import { parseFlags, USAGE } from "./flags.ts";

function fail(error: unknown): never {
  // Our errors and the system's carry a code. Anything else is a bug, and keeps its stack.
  console.error(error instanceof Error && "code" in error ? `error: ${error.message}` : error);
  process.exit(error instanceof SpinNodeError && isUsageError(error) ? 2 : 1);
}

async function main(args: string[]): Promise<void> {
  if (args.includes("--help") || args.includes("-h")) return console.log(USAGE);
  const flags = parseFlags(args);
  const { run } = await import("./run.ts");
  await run(flags);
}

// PID 1 ignores a signal that it has no handler for. Every write is synchronous, so nothing is left to finish.
for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => process.exit(0));
// Keep running when the reader of the log goes away.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
process.on("uncaughtException", fail);
main(process.argv.slice(2)).catch(fail);
