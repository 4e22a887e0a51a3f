import { plural, shellLine } from "../../config/wording.ts";
import { type PrepareOptions, prepareHosts } from "../../devnet/ansible/prepare.ts";
import type { Context } from "../../devnet/context.ts";
import { print, printJson } from "../output.ts";
import { formatTable } from "../table.ts";
import type { RunFlags } from "./flags.ts";

/** A new chain needs the flags of this command again. */
function deployCommand(): string {
  const flags = process.argv.slice(2).filter((word) => !["--prepare", "--json"].includes(word));
  return shellLine(["spin-node", ...flags, "--node", "all", "--generateGenesis"]);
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
