// Real provers need whole cores, so slow proofs are the usual stall of a network on one small machine.

import { groupBy } from "../../base/collections.ts";
import { plural, roughDuration } from "../../base/wording.ts";
import { growth } from "../history/samples.ts";
import { type Snapshot, silentMs } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { named, subject } from "./phrases.ts";
import { errorIf, isLagging, LAG_WITHOUT_CAUSE } from "./severity.ts";

/** A slot has five intervals. Aggregation begins with the third, and must be done before the fifth. */
const PROVING_SHARE = 2 / 5;
export const RECENT_SLOTS = 8;

const WORK = [
  { what: "to build a block", seconds: "buildSeconds", count: "builds" },
  { what: "for an aggregate proof", seconds: "proofSeconds", count: "proofs" },
] as const;
type Work = (typeof WORK)[number];

interface Timing {
  readonly observed: Observed;
  readonly work: Work;
  readonly seconds: number;
  readonly count: number;
  /** The span that the mean is taken over. Absent for the mean since the node started. */
  readonly spanMs?: number;
}

/** The mean over the last few slots. A node whose turn is rare is judged by its latest work before those. */
function timingOf({ network, quorum }: Snapshot, observed: Observed, work: Work): Timing | undefined {
  const samples = observed.past.figures;
  const [first, last] = [samples[0], samples.at(-1)];
  if (!first || !last) return undefined;
  const recentMs = RECENT_SLOTS * network.secondsPerSlot * 1000;
  const idleMs = last.at - (samples.find((sample) => growth(sample, last, work.count) === 0)?.at ?? last.at);
  if (idleMs > recentMs + 2 * quorum.total * network.secondsPerSlot * 1000) return undefined;
  const grown = samples.filter((sample) => growth(sample, last, work.count));
  const from = grown.find(({ at }) => last.at - at <= recentMs) ?? grown.at(-1);
  const count = (from ? growth(from, last, work.count) : last[work.count]) ?? 0;
  const seconds = from ? growth(from, last, work.seconds) : last[work.seconds];
  if (count === 0 || seconds === undefined) return undefined;
  return { observed, work, seconds: seconds / count, count, spanMs: from && last.at - from.at };
}

function allowedSeconds(snapshot: Snapshot, { count }: Work): number {
  // A late block costs only its own slot's votes, so it is no trouble while finality keeps up.
  return snapshot.network.secondsPerSlot * (count === "builds" && !isLagging(snapshot) ? 1 : PROVING_SHARE);
}

/** Slowest first. */
export function slowTimings(snapshot: Snapshot): Timing[] {
  return snapshot.nodes
    .filter(({ chain, state }) => chain || state === "busy" || state === "unresponsive")
    .flatMap((observed) => WORK.flatMap((work) => timingOf(snapshot, observed, work) ?? []))
    .filter(({ seconds, work }) => seconds > allowedSeconds(snapshot, work))
    .sort((a, b) => b.seconds - a.seconds);
}

export function slowProverFindings(snapshot: Snapshot): Finding[] {
  const { secondsPerSlot } = snapshot.network;
  // A mean since the start may be old news, so it counts only as the explanation of a lag.
  const timings = slowTimings(snapshot).filter(({ spanMs }) => spanMs !== undefined || isLagging(snapshot));
  const measured = [...groupBy(timings, ({ work }) => work).values()].map((group) => {
    const [{ work, seconds, count, spanMs }] = group as [Timing];
    const who = subject(
      group.map(({ observed }) => observed),
      "takes",
      "take",
    );
    const basis = spanMs === undefined ? "since its start" : `in the last ${roughDuration(spanMs / 1000)}`;
    return `${who} ${group.length > 1 ? "up to " : ""}${seconds.toFixed(1)} s ${work.what}, and a slot leaves ${allowedSeconds(snapshot, work).toFixed(1)} s (the mean of ${count} ${basis}).`;
  });
  // A node that proves without a break never answers, so its silence is all there is to measure.
  const silent = snapshot.nodes.filter(
    (observed) => observed.state === "busy" && silentMs(observed) > secondsPerSlot * 1000,
  );
  const nodes = snapshot.nodes.filter(
    (one) => silent.includes(one) || timings.some(({ observed }) => observed === one),
  );
  const longest = roughDuration(Math.max(0, ...silent.map(silentMs)) / 1000);
  const guess = `${subject(silent, "has", "have")} been computing for ${longest} without answering, which is longer than a slot. Proofs are the usual reason.`;
  return findingAbout(nodes, "slow-prover", errorIf(snapshot.lag >= LAG_WITHOUT_CAUSE), {
    cause: [...(measured.length > 0 ? measured : [guess]), ...sharedCores(snapshot, nodes)].join(" "),
    fix: `Give ${named(nodes)} more cores, run fewer nodes on one machine, or use longer slots (\`secondsPerSlot\`) if the client can.`,
  });
}

function sharedCores({ nodes }: Snapshot, [slow]: readonly Observed[]): string[] {
  const { cores, host } = slow?.report ?? {};
  const count = nodes.filter(({ report }) => report.host === host && report.usage).length;
  return cores
    ? [`${slow?.node.name} may use ${plural(cores, "core")}, on a machine that runs ${plural(count, "node")}.`]
    : [];
}
