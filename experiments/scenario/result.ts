import type { CleanUpStep } from "../../devnet/faults/log.ts";
import type { Finding, NodeState } from "../../monitor/status.ts";
import type { ResolvedAction } from "./format.ts";

/**
 * `unmet`: the nodes answered, and not as expected. `unknown`: a node does not report what was asked.
 * `timed-out`: a node did not answer. `error`: a fault could not be made, or a node died by itself.
 */
export type Failure = "unmet" | "unknown" | "timed-out" | "error" | "interrupted";

export interface Outcome {
  readonly failure?: Failure;
  readonly expected?: string;
  readonly seen?: string;
}

export interface StepResult extends Outcome {
  /** From 1. */
  readonly number: number;
  readonly line: number;
  readonly kind: ResolvedAction["kind"];
  readonly title: string;
  readonly status: "passed" | "failed" | "skipped";
  /** By the clock, with fractions. A skipped step has none. */
  readonly slots?: { readonly from: number; readonly to: number };
  readonly seconds: number;
  readonly notes: readonly string[];
}

/** The network in one slot. `null` is unknown. */
export interface Sample {
  readonly slot: number;
  readonly head: number | null;
  readonly justified: number | null;
  readonly finalized: number | null;
  readonly states: Readonly<Record<string, NodeState>>;
  readonly isPartitioned: boolean;
}

export const QUANTITIES = [
  "blocks",
  "attestations",
  "block_processing_ms",
  "aggregate_verification_ms",
  "attestation_verification_ms",
] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** What one node did since its row before. A quantity that is not known is left out. */
export interface MeasuredRow extends Partial<Readonly<Record<Quantity, number>>> {
  readonly slot: number;
  readonly node: string;
  readonly client: string;
  readonly scrape: "answered" | "timed-out" | "unavailable";
}

export interface Measurement {
  /** The name of its files, without the ending. */
  readonly name: string;
  readonly rows: readonly MeasuredRow[];
  readonly unreported: readonly { readonly quantity: Quantity; readonly metric: string; readonly clients: string[] }[];
  /** Where a client's metric measures something else than its name says. */
  readonly differences?: readonly { readonly quantity: Quantity; readonly client: string; readonly note: string }[];
}

export interface ScenarioResult {
  readonly name: string;
  readonly description?: string;
  readonly file: string;
  readonly network: string;
  /** Every step passed, and every fault was undone. */
  readonly passed: boolean;
  /** ISO 8601. */
  readonly startedAt: string;
  readonly seconds: number;
  readonly secondsPerSlot: number;
  readonly nodes: readonly { readonly name: string; readonly isAggregator: boolean; readonly validators: number }[];
  readonly steps: readonly StepResult[];
  /** What the status said when a step failed. */
  readonly findings: readonly Finding[];
  /** What the logs showed by then, in a few lines. */
  readonly logSummary?: string;
  /** What was done about the faults that were left at the end. */
  readonly cleanUp: readonly CleanUpStep[];
  readonly samples: readonly Sample[];
  readonly measurements: readonly Measurement[];
}

export const FAILURE_WORDS: Readonly<Record<Failure, string>> = {
  unmet: "failed",
  unknown: "failed because a node does not report the value",
  "timed-out": "failed because a node did not answer",
  error: "failed",
  interrupted: "was interrupted",
};

/** The step, what was expected and what was seen; then what the status and the logs said, and faults that remain. */
export function describeFailure({ file, steps, findings, logSummary, cleanUp }: ScenarioResult): string {
  const step = steps.find(({ status }) => status === "failed");
  return [
    step && `Step ${step.number} (${file}:${step.line}) ${FAILURE_WORDS[step.failure ?? "error"]}: ${step.title}`,
    step?.expected && `  expected: ${step.expected}`,
    step?.seen && `  seen:     ${step.seen}`,
    ...findings.map(({ code, message }) => `  status:   [${code}] ${message}`),
    logSummary,
    ...cleanUp.map(({ title, error }) => error && `The clean-up "${title}" failed: ${error}`),
  ]
    .filter(Boolean)
    .join("\n");
}
