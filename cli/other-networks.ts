import { basename } from "node:path";
import { silentReporter } from "../base/reporter.ts";
import { suggestCommand, suggestGeneralCommand, withSuggestionsFor } from "../base/suggest-command.ts";
import type { Layout } from "../devnet/context.ts";
import { startedNetworks } from "../devnet/lifecycle/running-networks.ts";
import { printHint } from "./output.ts";

const MOST_SHOWN = 3;

/** When nothing was started from this folder, names the networks that do run, each with the command `verb` for it. */
export async function mentionOtherNetworks(layout: Layout, verb = "status"): Promise<void> {
  const context = { layout, cwd: process.cwd(), variables: process.env, reporter: silentReporter };
  const networks = await startedNetworks(context).catch(() => []);
  if (networks.some(({ networkDir, isSupervised }) => isSupervised && networkDir === layout.networkDir)) return;
  const others = networks.filter(({ networkDir }) => networkDir !== layout.networkDir);
  for (const { networkDir, isSupervised } of others.slice(0, MOST_SHOWN)) {
    const state = isSupervised ? "is running" : "was started and not stopped";
    const command = withSuggestionsFor(networkDir, () => suggestCommand(verb));
    printHint(`Another network, ${basename(networkDir)}, ${state}. If you meant that one: ${command}`);
  }
  if (others.length > MOST_SHOWN) printHint(`${suggestGeneralCommand("ps")} lists all running networks.`);
}
