// The method is described in docs/pull-requests.md.
import { sum } from "../../base/collections.ts";
import { METRICS, type Metric, type RoundSamples, SIDES, type Side } from "./metrics.ts";
import { estimateOf, intervalOf, meanOf } from "./student-t.ts";

/** The first that any metric has is the verdict of the whole comparison. */
const VERDICTS = ["regression", "improvement", "inconclusive", "no-change"] as const;
export type ComparisonVerdict = (typeof VERDICTS)[number];

/** The chance that any metric's true ratio lies below its interval. It is the same for above. */
const ERROR_RATE = 0.05;
/** A number of rounds after which a comparison is judged, and the share of the error rate that this may use. */
export interface Look {
  readonly rounds: number;
  readonly share: number;
}

/** Unless the number of rounds is given, a comparison ends at the first of these that settles it. */
export const DEFAULT_LOOKS: readonly Look[] = [
  { rounds: 4, share: 0.1 },
  { rounds: 8, share: 0.2 },
  { rounds: 12, share: 0.2 },
  { rounds: 16, share: 0.5 },
];
export const MIN_ROUNDS = 2;
export const MAX_ROUNDS = 200;

export interface MetricResult {
  readonly name: string;
  /** The geometric means of the rounds; for a count, the plain means. */
  readonly baseline: number | null;
  readonly candidate: number | null;
  /** Candidate over baseline, and its interval. */
  readonly ratio: number | null;
  readonly low: number | null;
  readonly high: number | null;
  readonly verdict: ComparisonVerdict;
  /** The builds that did not report it. Such a metric does not count for the whole verdict. */
  readonly missing?: readonly Side[];
  /** When inconclusive: the rounds that would settle it at this noise. `null` if `MAX_ROUNDS` would not. */
  readonly roundsNeeded?: number | null;
}

export interface Rules {
  /** 0.1 is 10%. */
  readonly threshold: number;
  /** Measured in each round. */
  readonly slots: number;
}

const weightOf = ({ weight = 1 }: Metric): number => weight;

type Pair = Readonly<Record<Side, number>>;

/** `share` is that of the look. */
export function judgeMetrics(rounds: readonly RoundSamples[], rules: Rules, share = 1): MetricResult[] {
  const measured = METRICS.filter((metric) => pairsOf(metric, rounds).length >= MIN_ROUNDS);
  // Bonferroni's correction, with weights.
  const total = sum(measured.map(weightOf));
  const confidenceOf = (metric: Metric): number => 1 - (2 * ERROR_RATE * share * weightOf(metric)) / total;
  return METRICS.map((metric) =>
    measured.includes(metric)
      ? judgeMetric(metric, pairsOf(metric, rounds), rules, confidenceOf(metric))
      : missingMetric(metric, rounds),
  );
}

export function overallVerdict(metrics: readonly MetricResult[]): ComparisonVerdict {
  const measured = metrics.filter(({ missing }) => !missing);
  return VERDICTS.find((verdict) => measured.some((metric) => metric.verdict === verdict)) ?? "inconclusive";
}

/** Whether more rounds could still change the verdict of the whole. */
export function isOpen(metrics: readonly MetricResult[]): boolean {
  const isUnsettled = ({ verdict, missing }: MetricResult): boolean => verdict === "inconclusive" && !missing;
  return overallVerdict(metrics) !== "regression" && metrics.some(isUnsettled);
}

function pairsOf({ name }: Metric, rounds: readonly RoundSamples[]): Pair[] {
  return rounds.flatMap((round) => {
    const [baseline, candidate] = [round.baseline[name], round.candidate[name]];
    return baseline === undefined || candidate === undefined ? [] : { baseline, candidate };
  });
}

function missingMetric({ name }: Metric, rounds: readonly RoundSamples[]): MetricResult {
  const valuesOf = (side: Side): number[] => rounds.flatMap((round) => round[side][name] ?? []);
  const mean = (side: Side): number | null => (valuesOf(side).length > 0 ? meanOf(valuesOf(side)) : null);
  return {
    ...{ name, baseline: mean("baseline"), candidate: mean("candidate"), ratio: null, low: null, high: null },
    verdict: "inconclusive",
    missing: SIDES.filter((side) => valuesOf(side).length < rounds.length),
  };
}

/** A clock that is too coarse may give a time of 0, which has no logarithm. */
const SMALLEST = 1e-6;

function judgeMetric(metric: Metric, pairs: readonly Pair[], rules: Rules, confidence: number): MetricResult {
  const logOf = (value: number): number => Math.log(Math.max(SMALLEST, value + (metric.isCount ? rules.slots : 0)));
  const typical = (values: number[]): number => (metric.isCount ? meanOf(values) : Math.exp(meanOf(values.map(logOf))));
  const logRatio = estimateOf(pairs.map(({ baseline, candidate }) => logOf(candidate) - logOf(baseline)));
  const difference = estimateOf(pairs.map(({ baseline, candidate }) => candidate - baseline));
  const limit = Math.log1p(rules.threshold);

  const verdictAfter = (rounds: number): ComparisonVerdict => {
    const { low, high } = intervalOf(logRatio, rounds, confidence);
    if (low > limit) return "regression";
    if (high < -limit) return "improvement";
    if (low >= -limit && high <= limit) return "no-change";
    const absolute = intervalOf(difference, rounds, confidence);
    return Math.max(-absolute.low, absolute.high) < metric.negligible ? "no-change" : "inconclusive";
  };
  const roundsNeeded = (): number | null => {
    if (verdictAfter(MAX_ROUNDS) === "inconclusive") return null;
    let rounds = pairs.length + 1;
    while (verdictAfter(rounds) === "inconclusive") rounds++;
    return rounds;
  };

  const { low, high } = intervalOf(logRatio, pairs.length, confidence);
  const verdict = verdictAfter(pairs.length);
  return {
    name: metric.name,
    baseline: typical(pairs.map(({ baseline }) => baseline)),
    candidate: typical(pairs.map(({ candidate }) => candidate)),
    ratio: Math.exp(logRatio.mean),
    low: Math.exp(low),
    high: Math.min(Math.exp(high), Number.MAX_VALUE),
    verdict,
    ...(verdict === "inconclusive" && { roundsNeeded: roundsNeeded() }),
  };
}
