import { type Command, InvalidArgumentError } from "commander";
import { explain, SpinNodeError } from "../../base/errors.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { summarizeLogs } from "../../devnet/triage/network.ts";
import { DEFAULT_WAIT_SECONDS, waitForFinality } from "../../monitor/wait.ts";
import { contextFor } from "../context.ts";
import { jsonOption, networkDirOption, wholeNumber } from "../flags/options.ts";
import { interruptSignal } from "../interrupt.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";
import { print, printError, printJson } from "../output.ts";
import { startAdvice } from "../views/start-advice.ts";
import { formatFindings, formatStatus, progressLine } from "../views/status.ts";

interface Flags extends NetworkFolderFlags {
  readonly finalized: number;
  readonly timeout: number;
  readonly json?: boolean;
}

function seconds(text: string): number {
  if (/^\d+(\.\d+)?s?$/.test(text)) return Number.parseFloat(text);
  throw new InvalidArgumentError("Give a number of seconds.");
}

export default function waitCommand(command: Command): void {
  command
    .addOption(networkDirOption())
    .option("--finalized <slot>", "the slot that every started node must have finalized", wholeNumber(), 1)
    .option("--timeout <seconds>", "give up after this long", seconds, DEFAULT_WAIT_SECONDS)
    .addOption(jsonOption())
    .action(async (flags: Flags) => {
      const layout = findNetworkFolder(flags);
      let shown = "";
      const show = (line: string): void => {
        if (line !== shown) print(line);
        shown = line;
      };
      const { reached, reason, fix, status } = await waitForFinality(networkSource(layout), {
        finalized: flags.finalized,
        timeoutMs: flags.timeout * 1000,
        signal: interruptSignal(),
        onStatus: (current) => show(progressLine(current)),
        onAbsent: () => show(`No node of ${layout.networkDir} is running; waiting for a start…`),
      });
      if (!status) throw new SpinNodeError("not-running", { reason: reason ?? "", fix: startAdvice(layout) });
      let logSummary: string | undefined;
      if (reached) {
        print(`${formatFindings(status)}\nEvery started node has finalized slot ${flags.finalized} or later.`.trim());
      } else {
        print(`\n${formatStatus(status)}\n`);
        logSummary = await summarizeLogs(contextFor(flags, layout));
        print(`${logSummary}\n`);
        printError(explain({ reason: reason ?? "", fix }));
        process.exitCode = 1;
      }
      if (flags.json) printJson({ ...status, logSummary });
    });
}
