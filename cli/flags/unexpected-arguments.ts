// Words on a command line that belong to no flag, and what was probably meant.

import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { suggestGeneralCommand } from "../../base/suggest-command.ts";
import { shellLine } from "../../base/wording.ts";
import { SUBCOMMANDS } from "../subcommands.ts";
import type { RunFlags } from "./start-flags.ts";

const LIST_HINT = "Separate nodes with commas, as in --node a_0,b_0.";
const nodeHint = (words: readonly string[]): string =>
  `Nodes are named with a flag: ${shellLine(["--node", words.join()])}`;

function unexpected(word: string, fix: string): SpinNodeError {
  return new SpinNodeError("invalid-usage", { reason: `Unexpected argument "${word}".`, fix });
}

function hintFor(words: readonly string[], flags: RunFlags): string {
  const [word = ""] = words;
  const folder = flags.networkDir ? ["--network-dir", flags.networkDir] : [];
  const suggest = (...command: string[]): string => suggestGeneralCommand(...command, ...folder);
  if (word === "down") return `${suggest("stop")} stops the nodes.`;
  if (["up", "run"].includes(word)) return `${suggest("start", "--generateGenesis")} starts a new chain.`;
  const isNodeLike = /^all$|_\d/.test(word);
  const command = isNodeLike ? "" : didYouMean(word, Object.keys(SUBCOMMANDS));
  if (command) return command.trim();
  if (flags.node ?? flags.restartClient ?? flags.aggregator) return LIST_HINT;
  return isNodeLike || flags.stop ? nodeHint(words) : `${suggestGeneralCommand("--help")} lists the commands.`;
}

export function refuseUnexpectedArguments({ args: words }: Command, flags: RunFlags): void {
  const [word] = words;
  if (word !== undefined) throw unexpected(word, hintFor(words, flags));
}

/** For a subcommand that takes `--node`, where commander would only say "too many arguments" or "required option". */
export function explainUnexpectedArguments(command: Command): void {
  if (command.registeredArguments.length > 0 || !command.options.some(({ long }) => long === "--node")) return;
  command.configureOutput({
    outputError(text, write) {
      const { args: words } = command;
      const [word] = words;
      if (word === undefined || words.some((each) => each.startsWith("-"))) return write(text);
      throw unexpected(word, command.opts().node ? LIST_HINT : nodeHint(words));
    },
  });
}
