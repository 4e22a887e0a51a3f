import { commandLine, generalCommandLine } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import { type PrepareOptions, prepareHosts } from "../../devnet/runners/ansible/prepare.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { print, printJson } from "../output.ts";
import { formatTable } from "../views/table.ts";

/** The command that deploys the network. It repeats this command's flags, because a new chain does not remember them. */
function deployCommand(): string {
  const flags = process.argv.slice(2).filter((word) => !["--prepare", "--json"].includes(word));
  const namesFolder = flags.some((word) => word.startsWith("--network-dir"));
  return (namesFolder ? generalCommandLine : commandLine)(...flags, "--node", "all", "--generateGenesis");
}

export async function runPrepare(context: Context, options: PrepareOptions, { dryRun, json }: RunFlags): Promise<void> {
  const hosts = await prepareHosts(context, { ...options, dryRun });
  const rows = hosts.map(({ host, docker, installed, ports, closed }) => [
    host,
    docker ?? "-",
    ...[installed, ports, closed].map((items) => items.join(" ") || "-"),
  ]);
  print(
    formatTable(["HOST", "DOCKER", dryRun ? "TO INSTALL" : "INSTALLED", "OPEN", dryRun ? "TO CLOSE" : "CLOSED"], rows),
  );
  const count = hosts.filter(({ changed }) => changed).length;
  if (dryRun) print(`A dry run: nothing was changed. A real one would change ${plural(count, "host")}.`);
  else print(`${count === 0 ? "Nothing changed" : `Prepared ${plural(count, "host")}`}. Next: ${deployCommand()}`);
  if (json) printJson({ hosts });
}
