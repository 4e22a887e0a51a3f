import { basename } from "node:path";
import { formatBytes, listed, plural } from "../../base/wording.ts";
import { escaped, paragraphs, preformatted, table } from "../markdown.ts";
import { METRICS, type Metric } from "./metrics.ts";
import type { Comparison } from "./run.ts";
import { type ComparisonVerdict, isOpen, MAX_ROUNDS, type MetricResult } from "./verdict.ts";

export const COLUMNS = ["Metric", "Baseline", "Candidate", "Change", "Interval", "Verdict"];

const rounded = (value: number): number => Number(value.toPrecision(3));

function formatValue(value: number | null, unit: Metric["unit"] | undefined): string {
  if (value === null) return "-";
  if (unit === "bytes") return formatBytes(value);
  if (unit !== "seconds") return String(rounded(value));
  return value < 1 ? `${rounded(value * 1000)} ms` : `${rounded(value)} s`;
}

function formatChange(ratio: number | null): string {
  if (ratio === null) return "-";
  if (ratio >= 1000) return "over 1000 times";
  if (ratio >= 10) return `${Math.round(ratio)} times`;
  const percent = Number(((ratio - 1) * 100).toFixed(1));
  return `${percent > 0 ? "+" : ""}${percent}%`;
}

function formatVerdict({ verdict, missing, roundsNeeded, low, high }: MetricResult, threshold: number): string {
  if (missing) return `missing in ${missing.length > 1 ? "both" : `the ${missing[0]}`}`;
  if (verdict === "inconclusive") return `${verdict} (needs ${roundsNeeded ?? `over ${MAX_ROUNDS}`} rounds)`;
  const isWide = Math.max(high ?? 1, 1 / (low ?? 1)) > 1 + threshold;
  return verdict === "no-change" && isWide ? `${verdict} (too small to matter)` : verdict;
}

/** The cells under `COLUMNS`, for the terminal and for Markdown. */
export function rowOf(metric: MetricResult, { threshold }: Comparison): string[] {
  const { name, baseline, candidate, ratio, low, high } = metric;
  const unit = METRICS.find((known) => known.name === name)?.unit;
  return [
    name,
    formatValue(baseline, unit),
    formatValue(candidate, unit),
    formatChange(ratio),
    ratio === null ? "-" : `${formatChange(low)} to ${formatChange(high)}`,
    formatVerdict(metric, threshold),
  ];
}

/** The verdict and what to do next, in a few sentences. */
export function conclusionOf({ metrics, cause, threshold, verdict, interrupted, rounds }: Comparison): string {
  if (cause) return "The candidate crashed or did not finalize.";
  const limit = `${rounded(threshold * 100)}%`;
  const having = (wanted: ComparisonVerdict): MetricResult[] =>
    metrics.filter((metric) => metric.verdict === wanted && !metric.missing);
  const namesOf = (wanted: ComparisonVerdict): string => listed(having(wanted).map(({ name }) => name));
  const needed = having("inconclusive").flatMap(({ roundsNeeded }) => roundsNeeded ?? []);
  const open = having("inconclusive").length;
  const settled = needed.length === open ? "it" : `${needed.length} of them`;
  return [
    interrupted && `Interrupted after ${plural(rounds, "round")}.`,
    namesOf("regression") && `Worse by more than ${limit}: ${namesOf("regression")}.`,
    namesOf("improvement") && `Better by more than ${limit}: ${namesOf("improvement")}.`,
    verdict === "no-change" && `No metric has changed by more than ${limit}, or by enough to matter.`,
    open > 0 && `The noise is too large to tell for ${namesOf("inconclusive")}.`,
    isOpen(metrics) && needed.length > 0 && `About ${Math.max(...needed)} rounds would settle ${settled} (--rounds).`,
    isOpen(metrics) && needed.length < open && "A change that is close to --threshold cannot be settled.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** For a pull request's comment, or a job summary. */
export function comparisonReport(comparison: Comparison): string {
  const { client, baseline, candidate, verdict, metrics, cause, bundle, rounds, slots, sideBySide } = comparison;
  const rows = metrics.map((metric) => rowOf(metric, comparison));
  return paragraphs([
    `### spin-node compare, ${escaped(client)}: ${verdict}`,
    escaped(conclusionOf(comparison)),
    cause && preformatted(cause),
    bundle && `Its logs are in ${escaped(basename(bundle))}.`,
    rows.length > 0 && table(COLUMNS, rows),
    `Baseline: ${escaped(baseline)}. Candidate: ${escaped(candidate)}.`,
    rows.length > 0 &&
      `${plural(rounds, "round")} of ${plural(slots, "slot")}, ${sideBySide ? "side by side" : "in turn"}. For every metric, less is better.`,
  ]);
}
