import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { createMonitor, type Monitor } from "../../monitor/monitor.ts";
import { hasErrors } from "../../monitor/status.ts";
import type { LookUpFlags } from "../flags/look-up.ts";
import { addLookUpOptions, lookUpContext } from "../flags/look-up.ts";
import { jsonOption, networkDirOption } from "../flags/options.ts";
import { interruptSignal, interruptWhenUnread } from "../interrupt.ts";
import { print, printJson, printJsonLine } from "../output.ts";
import { startAdvice } from "../views/start-advice.ts";
import { formatStatus } from "../views/status.ts";
import { watchScreen } from "../views/watch-screen.ts";

interface Flags extends LookUpFlags {
  readonly watch?: boolean;
  readonly json?: boolean;
}

const WATCH_MS = 500;
/** A change of only these prints no new line. */
const ALWAYS_CHANGING = ["uptimeSeconds", "cpuPercent", "memoryBytes"];

export default function statusCommand(command: Command): void {
  command
    .addOption(networkDirOption())
    .option("--watch", "keep it up to date until Ctrl-C; with --json, print one line for each change")
    .addOption(jsonOption());
  addLookUpOptions(command).action(async (flags: Flags) => {
    const { layout, signal } = await lookUpContext(flags);
    const notRunning = (): SpinNodeError =>
      new SpinNodeError("not-running", {
        reason: `No node of ${layout.networkDir} is running.`,
        fix: startAdvice(layout),
      });
    const monitor = createMonitor(networkSource(layout));
    try {
      if (flags.watch) return await watch(monitor, flags, () => notRunning().message);
      const status = await monitor.status(signal);
      if (!status) throw notRunning();
      if (flags.json) printJson(status);
      else print(formatStatus(status));
      if (hasErrors(status)) process.exitCode = 1;
    } finally {
      monitor.close();
    }
  });
}

async function watch(monitor: Monitor, { json }: Flags, describeIdle: () => string): Promise<void> {
  const signal = interruptSignal();
  interruptWhenUnread();
  const screen = json ? undefined : watchScreen();
  let shown: string | undefined;
  try {
    for (;;) {
      const status = await monitor.status(signal);
      const text = JSON.stringify(status ?? null, (key, value) => (ALWAYS_CHANGING.includes(key) ? undefined : value));
      const idle = status ? "" : describeIdle();
      if (screen) screen.show(status, idle);
      else if (text !== shown && status) printJsonLine(status);
      else if (text !== shown) print(idle);
      shown = text;
      await pause(WATCH_MS, signal);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    screen?.close();
  }
}
