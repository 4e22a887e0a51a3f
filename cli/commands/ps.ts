import type { Command } from "commander";
import { runningNetworks } from "../../devnet/lifecycle/running-networks.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { type ContextFlags, contextFor } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption } from "../flags/options.ts";
import { print, printJson, printWarning } from "../output.ts";
import { formatTable } from "../views/table.ts";

export default function psCommand(command: Command): void {
  command
    .addOption(sudoOption())
    .addOption(jsonOption())
    .action(async (flags: ContextFlags & { json?: boolean }) => {
      const networks = await runningNetworks(contextFor(flags, layoutOf(process.cwd())));
      const rows = networks.map(({ name, nodeCount, deployment, networkDir }) => [
        name,
        String(nodeCount ?? "?"),
        deployment,
        networkDir,
      ]);
      print(
        rows.length > 0 ? formatTable(["NETWORK", "NODES", "DEPLOYMENT", "FOLDER"], rows) : "No network is running.",
      );
      for (const { networkDir, problem } of networks) if (problem) printWarning(`${networkDir}: ${problem}`);
      if (flags.json) printJson({ networks });
    });
}
