// Words on a command line that belong to no flag, and what was probably meant.
import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { shellLine } from "../../base/wording.ts";
import { SUBCOMMANDS } from "../subcommands.ts";
import type { RunFlags } from "./start-flags.ts";

const ONE_WORD = " A list of nodes is one word, as in --node a_0,b_0.";
const nodeHint = (words: readonly string[]): string =>
  ` Nodes are named with a flag: ${shellLine(["--node", words.join()])}`;

function refusal(word: string, what: string, hint: string): SpinNodeError {
  return new SpinNodeError("invalid-usage", `"${word}" is ${what}.${hint}`);
}

function bareHint(words: readonly string[], flags: RunFlags): string {
  const [word = ""] = words;
  if (["stop", "down"].includes(word)) return " `spin-node --stop` stops the nodes.";
  if (["start", "up", "run"].includes(word)) return " `spin-node --node all --generateGenesis` starts a new chain.";
  const isNodeLike = /^all$|_\d/.test(word);
  const command = isNodeLike ? "" : didYouMean(word, Object.keys(SUBCOMMANDS));
  if (command) return command;
  if (flags.node ?? flags.restartClient ?? flags.aggregator) return ONE_WORD;
  return isNodeLike || flags.stop ? nodeHint(words) : " `spin-node --help` lists them.";
}

export function refuseStrayWords({ args: words }: Command, flags: RunFlags): void {
  const [word] = words;
  if (word !== undefined) throw refusal(word, "neither a command nor a flag's value", bareHint(words, flags));
}

/** For a subcommand that takes `--node`, where commander would only count the words, or miss the flag. */
export function explainStrayNodes(command: Command): void {
  if (command.registeredArguments.length > 0 || !command.options.some(({ long }) => long === "--node")) return;
  command.configureOutput({
    outputError(text, write) {
      const { args: words } = command;
      const [word] = words;
      if (word === undefined || words.some((each) => each.startsWith("-"))) return write(text);
      throw refusal(word, "no flag's value", command.opts().node ? ONE_WORD : nodeHint(words));
    },
  });
}
