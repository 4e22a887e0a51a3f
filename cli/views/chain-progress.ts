import { pause } from "../../base/pause.ts";
import type { Context, Layout } from "../../devnet/context.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { nodeServices, readRecord } from "../../devnet/state/record.ts";
import type { Finding, Status } from "../../monitor/status.ts";
import { paint, print } from "../output.ts";

/** Nodes end one by one, so a round during another terminal's `--stop` finds faults that are none. */
function isStopUnderWay(layout: Layout, countBefore: number): boolean {
  const services = nodeServices(readRecord(layout));
  return services.length < countBefore || services.some(({ intent }) => intent === "stopping");
}

/** Prints the chain's slots whenever they move, and each finding when it appears, until the signal aborts. */
export async function showProgress({ layout, signal }: Context): Promise<void> {
  const [{ createMonitor, roundGapMs }, { formatFindings, progressLine }] = await Promise.all([
    import("../../monitor/monitor.ts"),
    import("./status.ts"),
  ]);
  const monitor = createMonitor(networkSource(layout));
  let lastLine = "";
  let known = new Set<string>();
  const show = (status: Status): void => {
    const keyOf = ({ code, nodes }: Finding): string => `${code} ${nodes.join()}`;
    // Every node is "still starting" at first, and the start itself warns about a node that does not answer.
    const findings = status.findings.filter(
      ({ code, severity }) => code !== "node-unresponsive" || severity !== "info",
    );
    const newFindings = findings.filter((finding) => !known.has(keyOf(finding)));
    known = new Set(findings.map(keyOf));
    const line = progressLine(status);
    if (line !== lastLine && status.head.slot > 0) print(paint("bold", line));
    lastLine = line;
    if (newFindings.length > 0) print(formatFindings({ findings: newFindings }));
  };
  try {
    for (;;) {
      const countBefore = nodeServices(readRecord(layout)).length;
      const round = await monitor.round(signal);
      if (round && !isStopUnderWay(layout, countBefore)) show(round.status);
      await pause(roundGapMs(round?.snapshot.network), signal);
    }
  } finally {
    monitor.close();
  }
}
