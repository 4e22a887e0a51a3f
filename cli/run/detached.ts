import { plural } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import { startNodes } from "../../devnet/lifecycle/start.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { print } from "../output.ts";
import { formatPlan } from "../views/plan.ts";
import { showStarted } from "../views/started.ts";
import { openLogWindows } from "./popup.ts";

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
