import { type Command, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { readRecord } from "../../devnet/state/record.ts";
import { readTimeline } from "../../monitor/timeline/store.ts";
import { resolutionOf, summarize } from "../../monitor/timeline/summary.ts";
import { jsonOption, networkDirOption, wholeNumber } from "../flags/options.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";
import { print, printJson, printWarning } from "../output.ts";
import { formatTimeline } from "../views/timeline.ts";
import { timelineCsv } from "../views/timeline-csv.ts";

interface Flags extends NetworkFolderFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly last?: number;
}

const SHOWN_SLOTS = 32;

export default function timelineCommand(command: Command): void {
  command
    .addOption(networkDirOption())
    .option(
      "--last <slots>",
      `only the latest slots (default: all, of which the table shows ${SHOWN_SLOTS})`,
      wholeNumber(1),
    )
    .addOption(jsonOption())
    .addOption(new Option("--csv", "print a row for each slot, with each node's delay").conflicts("json"))
    .action((flags: Flags) => {
      const layout = findNetworkFolder({ ...flags, dryRun: true });
      const stored = readTimeline(layout.stateDir);
      if (!stored?.slots.length) {
        throw new SpinNodeError("not-running", {
          reason: `${layout.networkDir} has no timeline yet. It is recorded from slot 1 by the checkpoint server, which a local network starts unless --skip-leanpoint is given.`,
          fix: `Otherwise, and for a remote network, run ${suggestCommand("serve")} here.`,
        });
      }
      if ((readRecord(layout)?.chain.genesisRoot ?? stored.genesisRoot) !== stored.genesisRoot) {
        printWarning(`This is the timeline of an earlier genesis. ${suggestCommand("serve")} records the current one.`);
      }
      const timeline = { ...stored, slots: stored.slots.slice(-(flags.last ?? 0)) };
      if (flags.json) printJson({ ...timeline, resolutionMs: resolutionOf(timeline), clients: summarize(timeline) });
      else print(flags.csv ? timelineCsv(timeline) : formatTimeline(timeline, flags.last ?? SHOWN_SLOTS));
    });
}
