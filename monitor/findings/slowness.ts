import type { Snapshot } from "../snapshot.ts";
import type { Observed } from "../validate-readings.ts";
import { type Diagnosis, namesOf } from "./finding.ts";
import { subject } from "./phrases.ts";

/** A slot has five intervals. Aggregation begins with the third, and must be done before the fifth. */
const PROVING_SHARE = 2 / 5;

/** Real provers need whole cores, so this is the usual stall of a network on one small machine. */
export function slowProvers({ nodes, network }: Snapshot): (Diagnosis & { nodes: string[] }) | undefined {
  const allowed = network.secondsPerSlot * PROVING_SHARE;
  const secondsOf = ({ reading }: Observed): number => reading?.gauges?.proofSeconds ?? 0;
  const slow = nodes.filter((observed) => observed.chain && secondsOf(observed) > allowed);
  if (slow.length === 0) return undefined;
  const mean = `${slow.length > 1 ? "up to " : ""}${Math.max(...slow.map(secondsOf)).toFixed(1)} s`;
  return {
    nodes: namesOf(slow),
    cause: `${subject(slow, "takes", "take")} ${mean} for an aggregate proof, and a slot leaves ${allowed.toFixed(1)} s.`,
    fix: `Give ${slow.length > 1 ? "them" : "it"} more CPU, or run fewer nodes there.`,
  };
}
