// Commands that messages suggest. They can be pasted as they stand, so they name the network's folder.
import { AsyncLocalStorage } from "node:async_hooks";
import { shellLine } from "./wording.ts";

const folderOfCall = new AsyncLocalStorage<string>();
let folderOfProcess: string | undefined;
let hostFlags: readonly string[] = [];
let program = "spin-node";

/** For a process that works on one network. `undefined` when a command without `--network-dir` finds that folder too. */
export function suggestForFolder(networkDir: string | undefined): void {
  folderOfProcess = networkDir;
}

/** For a process that works on several networks: suggestions made during `work` name this one. */
export function withSuggestionsFor<T>(networkDir: string, work: () => T): T {
  return folderOfCall.run(networkDir, work);
}

/** For a checkout, where `spin-node` is not on PATH. */
export function suggestProgram(path: string): void {
  program = path;
}

/** A command on the current network, such as `spin-node logs --node a --network-dir '/my net'`. */
export function commandLine(...words: readonly string[]): string {
  const folder = folderOfCall.getStore() ?? folderOfProcess;
  return shellLine([program, ...words, ...(folder === undefined ? [] : ["--network-dir", folder])]);
}

/** The same in backticks, for use in a sentence. Call it when the message is made, never when a module loads. */
export function suggestCommand(...words: readonly string[]): string {
  return `\`${commandLine(...words)}\``;
}

/** A command that concerns no network, such as `init`, or that names its folder itself. */
export function generalCommandLine(...words: readonly string[]): string {
  return shellLine([program, ...words]);
}

export function suggestGeneralCommand(...words: readonly string[]): string {
  return `\`${generalCommandLine(...words)}\``;
}

/** The flags that say how to reach the hosts. Before the first deploy, no run record remembers them. */
export function suggestHostFlags(flags: readonly string[]): void {
  hostFlags = flags;
}

export function suggestPrepareCommand(): string {
  return suggestCommand("--prepare", ...hostFlags);
}
