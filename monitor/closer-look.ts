// A single `status` has no earlier round to compare with. This says when it is worth watching a little longer.
import { isLagging } from "./findings/severity.ts";
import { RECENT_SLOTS, slowTimings } from "./findings/slowness.ts";
import { cpuPercentOf } from "./history/history.ts";
import { sampleBefore } from "./history/samples.ts";
import { type Snapshot, silentMs } from "./snapshot.ts";
import type { Finding } from "./status.ts";
import type { Observed } from "./validate-readings.ts";

export const MAX_LOOK_MS = 6000;

export function lacksCpuFigure({ nodes }: Snapshot): boolean {
  return nodes.some(({ report, past }) => report.usage && cpuPercentOf(past) === undefined);
}

/** Whether a few more seconds may show a slow prover, or clear a node that is suspected to be one. */
export function isProverInDoubt(snapshot: Snapshot, findings: readonly Finding[]): boolean {
  const { nodes, network } = snapshot;
  const slotMs = network.secondsPerSlot * 1000;
  const isRecent = (ms: number | undefined): boolean => ms !== undefined && ms <= RECENT_SLOTS * slotMs;
  const slow = slowTimings(snapshot);
  if (slow.some(({ spanMs }) => isRecent(spanMs))) return false;
  const isUnclear = isLagging(snapshot) || !nodes.some(({ chain }) => chain);
  if (isUnclear && nodes.some((observed) => observed.state === "busy" && silentMs(observed) < 2 * MAX_LOOK_MS))
    return true;

  const hasOtherCause = findings.some(({ code }) => code === "no-supermajority" || code === "no-aggregator");
  const isSuspected = slow.length > 0 || (isLagging(snapshot) && !hasOtherCause);
  const wasJustMet = ({ chain, past: { figures } }: Observed): boolean => {
    const [earlier, last] = [sampleBefore(figures, slotMs), figures.at(-1)];
    return !!chain && !!last && !!(last.proofs || last.builds) && !(earlier && isRecent(last.at - earlier.at));
  };
  return isSuspected && slotMs < MAX_LOOK_MS && nodes.some(wasJustMet);
}
