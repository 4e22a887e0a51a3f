import type { Checkpoint } from "../chain.ts";
import type { Figure } from "../poll/figures.ts";
import type { Reading } from "../poll/probe.ts";
import type { Exit, ProcessReport, Usage } from "../process-report.ts";
import type { WatchedNetwork, WatchedNode } from "../watched.ts";
import { growth, type Sample, sampleBefore, withSample } from "./samples.ts";

/** What earlier rounds showed of one chain. It is plain data, so that it can be stored. */
export interface History {
  readonly nodes: Record<string, NodeHistory>;
  /** From the latest round in which a node answered. */
  chain?: KnownChain;
}

export interface KnownChain extends Readonly<Record<"head" | "justified" | "finalized", Checkpoint>> {
  readonly slot: number;
}

export interface NodeHistory {
  /** Changes with each start of the node's process, which resets its counters. */
  readonly run: string;
  readonly figures: readonly Sample<Figure | "peers">[];
  readonly usage: readonly Usage[];
  /** Unix milliseconds of the first and the latest request in the present run of timeouts. */
  readonly silence?: { readonly since: number; readonly until: number };
  /** Docker forgets an exit some time after the restart. */
  readonly lastExit?: Exit;
}

/** Processor time is counted in hundredths of a second, so a shorter span would be too coarse. */
export const MIN_CPU_SPAN_MS = 250;
const USUAL_CPU_SPAN_MS = 2000;
const MAX_CPU_SPAN_MS = 30_000;
/** Two timeouts further apart than this say nothing about the time between them. */
const MAX_SILENCE_GAP_MS = 10_000;

export function remember(
  history: History,
  { nodes, secondsPerSlot }: WatchedNetwork,
  readings: ReadonlyMap<string, Reading>,
  reports: ReadonlyMap<string, ProcessReport>,
  now: number,
): void {
  const minGapMs = Math.min(secondsPerSlot * 1000, 4000);
  for (const node of nodes) {
    const [reading, report = {}] = [readings.get(node.name), reports.get(node.name)];
    const { run, figures, usage, silence, lastExit } = sameRun(history, node, report);
    const gauges = reading?.gauges;
    const isNew = (sample: { at: number }, samples: readonly { at: number }[]): boolean =>
      sample.at > (samples.at(-1)?.at ?? 0);
    const sample = gauges && { at: gauges.answeredAt, ...gauges.figures, peers: gauges.peers };
    const since = silence && now - silence.until < MAX_SILENCE_GAP_MS ? silence.since : (reading?.askedAt ?? now);
    history.nodes[node.name] = {
      run,
      figures: sample && isNew(sample, figures) ? withSample(figures, sample, minGapMs) : figures,
      usage: report.usage && isNew(report.usage, usage) ? withSample(usage, report.usage, minGapMs) : usage,
      silence: reading?.failure?.kind === "timeout" ? { since, until: now } : undefined,
      lastExit: report.lastExit ?? (report.restarts ? lastExit : undefined),
    };
  }
}

function sameRun({ nodes }: History, node: WatchedNode, report: ProcessReport): NodeHistory {
  const known = Object.hasOwn(nodes, node.name) ? nodes[node.name] : undefined;
  const run = report.failure && known ? known.run : `${node.startedAt} ${report.restarts ?? 0}`;
  return known?.run === run ? known : { run, figures: [], usage: [], lastExit: known?.lastExit };
}

/** Over the last few seconds. 100 is one core. */
export function cpuPercentOf({ usage }: NodeHistory): number | undefined {
  const latest = usage.at(-1);
  const isRecent = (earlier: Usage | undefined): boolean =>
    !!earlier && !!latest && latest.at - earlier.at <= MAX_CPU_SPAN_MS;
  const from = [USUAL_CPU_SPAN_MS, MIN_CPU_SPAN_MS].map((ms) => sampleBefore(usage, ms)).find(isRecent);
  const seconds = growth(from, latest, "cpuSeconds");
  return from && latest && seconds !== undefined ? Math.round((100_000 * seconds) / (latest.at - from.at)) : undefined;
}
