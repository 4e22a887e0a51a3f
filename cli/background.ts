import { silentReporter } from "../base/reporter.ts";
import { suggestForFolder } from "../base/suggest-command.ts";
import type { Context } from "../devnet/context.ts";
import { realPathOf } from "../devnet/state/folder-identity.ts";
import { capSupervisorLog, layoutOf } from "../devnet/state/layout.ts";
import { prepareProcess } from "./run-command-line.ts";

/** For a process that spin-node itself starts. SIGTERM aborts the signal, and warnings go to its log. */
export function backgroundContext(networkDir: string): Context {
  prepareProcess();
  suggestForFolder(networkDir);
  const stop = new AbortController();
  process.on("SIGTERM", () => stop.abort());
  // Under sudo this process shares the command's terminal, so it must ignore the terminal's signals.
  for (const signal of ["SIGINT", "SIGHUP"]) process.on(signal, () => {});
  process.stderr.on("error", () => {});

  let lastWarning = "";
  const warn = (message: string): void => {
    if (message === lastWarning) return;
    capSupervisorLog(context);
    console.error(`${new Date().toISOString()} ${message}`);
    lastWarning = message;
  };
  const reporter = { ...silentReporter, warn };
  const context: Context = {
    layout: layoutOf(networkDir),
    cwd: networkDir,
    variables: process.env,
    reporter,
    signal: stop.signal,
  };
  return context;
}

/** Makes the network's folder the working directory, which the system keeps track of when the folder is renamed. */
export function followingRenames(context: Context): Context {
  process.chdir(context.layout.networkDir);
  return {
    ...context,
    get layout() {
      return layoutOf(realPathOf(".") ?? context.layout.networkDir);
    },
  };
}
