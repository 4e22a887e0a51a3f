import { existsSync } from "node:fs";
import type { Command } from "commander";
import { builtFile } from "../../base/package-paths.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { realPathOf } from "../../devnet/state/folder-identity.ts";
import { testWebhook } from "../alerts/start.ts";
import { networkDirOption } from "../flags/options.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";
import { pageFolder } from "../page-folder.ts";
import { addServeOptions, listedUpstreams, type ServeFlags, serve, type Upstreams } from "../serve.ts";

function folderUpstreams(flags: NetworkFolderFlags): Upstreams {
  const layout = findNetworkFolder(flags);
  const { networkDir } = layout;
  const read = networkSource(layout);
  // A start runs this server inside the network's folder, and the system keeps track of a working directory.
  const isInside = realPathOf(".") === networkDir;
  return {
    async source() {
      if (!existsSync(networkDir)) throw new Error(`The network folder ${networkDir} was renamed or removed.`);
      return read();
    },
    timelineDir: layout.stateDir,
    folder: pageFolder(layout),
    afterRename() {
      const now = isInside && realPathOf(".");
      return now && now !== networkDir ? folderUpstreams({ networkDir: now }) : undefined;
    },
  };
}

export default function serveCommand(command: Command): void {
  command
    .addOption(networkDirOption())
    .option(
      "--public-logs",
      "let the page show the nodes' logs beyond loopback too",
      process.env.SPIN_NODE_PUBLIC_LOGS === "1",
    );
  addServeOptions(command).action(async (flags: ServeFlags & NetworkFolderFlags) => {
    if (flags.testWebhook) return testWebhook(flags);
    const isFlag = (name: string): boolean => command.getOptionValueSource(name) === "cli";
    // A flag beats a variable: a sidecar's own folder must win over LEANPOINT_* in the user's shell.
    const isFolderNamed = isFlag("networkDir") && !isFlag("upstreamsConfig") && !isFlag("leanUrl");
    const isListed = (flags.upstreamsConfig || flags.leanUrl) && !isFolderNamed;
    const listed = isFlag("leanUrl") && !isFlag("upstreamsConfig") ? { ...flags, upstreamsConfig: undefined } : flags;
    await serve(flags, isListed ? await listedUpstreams(listed) : folderUpstreams(flags), builtFile("serve/page"));
  });
}
