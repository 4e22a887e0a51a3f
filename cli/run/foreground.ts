import { SpinNodeError } from "../../base/errors.ts";
import { thisProcess } from "../../base/processes/process-identity.ts";
import { listed } from "../../base/wording.ts";
import { abortable, type Context } from "../../devnet/context.ts";
import type { PreparedStart } from "../../devnet/lifecycle/start.ts";
import { startNodes } from "../../devnet/lifecycle/start.ts";
import { stopOwnedBy } from "../../devnet/lifecycle/stop.ts";
import { watchOwnNodes } from "../../devnet/lifecycle/watch.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { Launched } from "../../devnet/runners/runner.ts";
import { runnerFor } from "../../devnet/runners/table.ts";
import { quorumEffect } from "../../devnet/state/quorum.ts";
import { nodeServices, servicesNamed } from "../../devnet/state/record.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { interruptWhenUnread, wasInterrupted } from "../interrupt.ts";
import { print, printError } from "../output.ts";
import { showProgress } from "../views/chain-progress.ts";
import { logPrinter } from "../views/logs.ts";
import { formatPlan } from "../views/plan.ts";
import { showStarted } from "../views/started.ts";
import { openLogWindows } from "./popup.ts";

/** Starts the nodes and shows them until Ctrl-C, until all have ended, or until another command stops them. */
export async function runInForeground(context: Context, start: PreparedStart, flags: RunFlags): Promise<void> {
  const { options } = start;
  interruptWhenUnread();
  const { context: watching, abort: stopShowing } = abortable(context);
  let watch: Promise<unknown> | undefined;
  let views: Promise<unknown>[] = [];
  let hasFailed = false;
  const onFailure = (message: string): void => {
    hasFailed = true;
    printError(message);
  };

  const onLaunched = (launched: Launched): void => {
    const { plan, record } = launched;
    print(formatPlan(launched));
    if (hasFailed) print(quorumEffect(record, namesOf(nodeServices(record))));
    const names = namesOf(plan);
    const isInWindows = flags.popupTerminal && openLogWindows(context, names);
    const shown = namesOf(servicesNamed(record, isInWindows ? [] : names));
    const query = { follow: true, latestStartOnly: true };
    views = [runnerFor(watching, record).logs(shown, query, logPrinter(names)), showProgress(watching)];
    // A strict start reports a crash itself. Otherwise watch from now, so that a slow node does not delay that report.
    if (!options.strict) watch = watchOwnNodes(watching, { onFailure, strict: false });
    for (const work of [...views, watch]) work?.catch(() => {});
  };

  try {
    showStarted(await startNodes(context, start, { onLaunched, onFailure }), flags.json);
    if (!hasFailed) print("Ctrl-C stops the nodes.");
    await (watch ?? watchOwnNodes(watching, { onFailure, strict: flags.strict ?? false }));
  } catch (error) {
    const isNormalEnd =
      views.length > 0 && wasInterrupted() && error instanceof SpinNodeError && error.code === "aborted";
    if (!isNormalEnd) throw error;
  } finally {
    stopShowing();
    await Promise.allSettled([...views, watch]);
    const stopped = await stopOwnedBy(context, thisProcess());
    if (stopped.length > 0) print(`Stopped ${listed(stopped)}.`);
    else if (views.length > 0 && !wasInterrupted() && !options.strict)
      print("Another command stopped these nodes, or took them over.");
  }
  if (hasFailed) process.exitCode = 1;
}
