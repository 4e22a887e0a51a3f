import { plural } from "../../config/wording.ts";
import type { Context } from "../../devnet/context.ts";
import { namesOf } from "../../devnet/service.ts";
import { startNodes } from "../../devnet/start.ts";
import type { StartOptions } from "../../devnet/start-options.ts";
import { print } from "../output.ts";
import type { RunFlags } from "./flags.ts";
import { formatPlan } from "./plan-view.ts";
import { openLogWindows } from "./popup.ts";
import { showStarted } from "./started-view.ts";

export async function runDetached(context: Context, options: StartOptions, flags: RunFlags): Promise<void> {
  const started = await startNodes(context, options, { onLaunched: (launched) => print(formatPlan(launched)) });
  if (flags.popupTerminal) openLogWindows(context, namesOf(started.plan));
  showStarted(started, flags.json);
  const count = started.plan.length;
  const where = started.record.remote ? "remotely" : "in the background";
  print(
    `${started.isUnchanged ? "Nothing changed. " : ""}${plural(count, "node")} ${count === 1 ? "runs" : "run"} ${where}. Next: spin-node status, spin-node logs -f, spin-node --stop`,
  );
}
