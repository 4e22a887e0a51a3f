import type { Context, Layout } from "../devnet/context.ts";
import { interruptSignal } from "./interrupt.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "./network-folder.ts";
import { reporter } from "./reporter.ts";

export interface ContextFlags extends NetworkFolderFlags {
  readonly dockerWithSudo?: boolean;
  readonly stopTimeout?: number;
}

/** From here on Ctrl-C aborts the context's signal, and the command cleans up before it ends. */
export function contextFor(flags: ContextFlags, layout: Layout = findNetworkFolder(flags)): Context {
  const { dockerWithSudo, stopTimeout } = flags;
  return {
    layout,
    cwd: process.cwd(),
    variables: process.env,
    reporter,
    signal: interruptSignal(),
    dockerWithSudo,
    stopTimeout,
  };
}

/** For a command that starts no network, and so must not copy a shipped one into the working directory. */
export function contextInPlace(flags: ContextFlags): Context {
  return contextFor(flags, findNetworkFolder({ ...flags, dryRun: true }));
}
