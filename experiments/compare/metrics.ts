/** What a comparison measures. For each, less is better. */
export interface Metric {
  readonly name: string;
  readonly unit: "seconds" | "bytes" | "blocks" | "slots";
  /** A difference below this is of no practical weight, so noise of this size does not leave the verdict open. */
  readonly negligible: number;
  /** A count that is usually 0 has no ratio. The number of measured slots is added to both sides first. */
  readonly isCount?: boolean;
  /** Its share of the error rate, 1 by default. More gives a narrower interval. */
  readonly weight?: number;
}

/** The clients' own histograms, each `lean_<name>`. */
export const TIMINGS = [
  "block_building_time_seconds",
  "fork_choice_block_processing_time_seconds",
  "state_transition_time_seconds",
  "committee_signatures_aggregation_time_seconds",
  "pq_sig_aggregated_signatures_building_time_seconds",
  "pq_sig_aggregated_signatures_verification_time_seconds",
] as const;

/** A busy machine makes a process wait about this long for a core. */
const NEGLIGIBLE_SECONDS = 0.01;

export const METRICS: readonly Metric[] = [
  // It sums up all of a client's work, so it weighs as much as all the others together.
  { name: "cpu_seconds", unit: "seconds", negligible: 0, weight: 9 },
  { name: "peak_memory_bytes", unit: "bytes", negligible: 0 },
  ...TIMINGS.map((name): Metric => ({ name, unit: "seconds", negligible: NEGLIGIBLE_SECONDS })),
  { name: "missed_blocks", unit: "blocks", negligible: 0, isCount: true },
  { name: "finality_lag_slots", unit: "slots", negligible: 1 },
];

/** One build's figures in one round, by metric. What the build did not report is undefined. */
export type Sample = Readonly<Record<string, number | undefined>>;

export const SIDES = ["baseline", "candidate"] as const;
export type Side = (typeof SIDES)[number];
export type RoundSamples = Readonly<Record<Side, Sample>>;
