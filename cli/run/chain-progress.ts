import type { Context } from "../../devnet/context.ts";
import { networkSource } from "../../devnet/observe.ts";
import { pollUntil } from "../../devnet/poll.ts";
import { paint, print } from "../output.ts";

const ROUND_MS = 500;

/** Prints the chain's slots whenever they move, and each finding when it appears, until the signal aborts. */
export async function showProgress({ layout, signal }: Context): Promise<void> {
  const [{ createMonitor }, { formatFindings, progressLine }] = await Promise.all([
    import("../../monitor/monitor.ts"),
    import("../status-view.ts"),
  ]);
  const monitor = createMonitor(networkSource(layout));
  let lastLine = "";
  let known = new Set<string>();
  const round = async (): Promise<boolean> => {
    const status = await monitor.status(signal);
    if (!status) return false;
    const keyOf = ({ code, nodes }: (typeof status.findings)[number]): string => `${code} ${nodes.join()}`;
    // Every node is "still starting" at first, and the start itself warns of one that stays silent.
    const findings = status.findings.filter(
      ({ code, severity }) => code !== "node-unresponsive" || severity !== "info",
    );
    const fresh = findings.filter((finding) => !known.has(keyOf(finding)));
    known = new Set(findings.map(keyOf));
    const line = progressLine(status);
    if (line !== lastLine && status.head.slot > 0) print(paint("bold", line));
    lastLine = line;
    if (fresh.length > 0) print(formatFindings({ findings: fresh }));
    return false;
  };
  try {
    await pollUntil(round, { everyMs: ROUND_MS, signal });
  } finally {
    monitor.close();
  }
}
