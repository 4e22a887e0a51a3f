import { commandLine } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import type { PreparedStart } from "../../devnet/lifecycle/start.ts";
import { startNodes } from "../../devnet/lifecycle/start.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { print } from "../output.ts";
import { formatPlan } from "../views/plan.ts";
import { showStarted } from "../views/started.ts";
import { openLogWindows } from "./popup.ts";

export async function runDetached(context: Context, start: PreparedStart, flags: RunFlags): Promise<void> {
  const started = await startNodes(context, start, { onLaunched: (launched) => print(formatPlan(launched)) });
  if (flags.popupTerminal) openLogWindows(context, namesOf(started.plan));
  showStarted(started, flags.json);
  const count = started.plan.length;
  const where = start.runner.whereDetached;
  print(
    `${started.isUnchanged ? "Nothing changed. " : ""}${plural(count, "node")} ${count === 1 ? "runs" : "run"} ${where}. Next:`,
  );
  for (const words of [["status"], ["logs", "-f"], ["--stop"]]) print(`  ${commandLine(...words)}`);
}
