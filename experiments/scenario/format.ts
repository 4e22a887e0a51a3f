import type { NodeActionName } from "../../devnet/faults/table.ts";
import type { FindingCode } from "../../monitor/status.ts";

/** Which nodes a step means. Every field that is given narrows the choice. */
export interface Selector {
  /** Without names, the nodes that ran when the scenario began. */
  readonly names?: readonly string[];
  readonly count?: number;
  readonly aggregators?: boolean;
  readonly client?: string;
  readonly state?: (typeof NODE_STATES)[number];
  /** `lost`: the fewest nodes without which two thirds are not online. `kept`: only nodes that finality does not need. */
  readonly quorum?: "lost" | "kept";
}

export const NODE_STATES = ["running", "paused", "killed"] as const;

export const COMPARISONS = ["equals", "above", "below", "atLeast", "atMost"] as const;
export type Comparison = (typeof COMPARISONS)[number];

export interface MetricCondition {
  readonly subject: "metric";
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
  /** Compare the change since the step began, not the value. */
  readonly isDelta: boolean;
  readonly bounds: readonly (readonly [Comparison, number])[];
}

export type Condition =
  | { readonly subject: "finalized"; readonly slot: number }
  | { readonly subject: "finality" | "head"; readonly trend: "advancing" | "stalled" }
  | { readonly subject: "agreement"; readonly isAgreed: boolean }
  /** The code "error" stands for any finding of that severity. */
  | { readonly subject: "finding"; readonly code: FindingCode | "error"; readonly isPresent: boolean }
  | MetricCondition;

/** Times are in slots. */
export interface Expectation<Nodes> {
  readonly kind: "expect";
  readonly condition: Condition;
  readonly nodes: Nodes;
  readonly within?: number;
  readonly for?: number;
}

export interface Restart<Nodes> {
  readonly kind: "restart";
  readonly nodes: Nodes;
  readonly rolling?: boolean;
  readonly fromCheckpoint?: boolean;
  readonly image?: string;
  readonly binary?: string;
}

export type FaultStep<Nodes, Groups> =
  | { readonly kind: Exclude<NodeActionName, "restart">; readonly nodes: Nodes }
  | Restart<Nodes>
  | { readonly kind: "partition"; readonly groups: Groups }
  | { readonly kind: "heal" };

type Action<Nodes, Groups> =
  | FaultStep<Nodes, Groups>
  | Expectation<Nodes>
  | { readonly kind: "wait"; readonly slots: number }
  | { readonly kind: "measure"; readonly nodes: Nodes; readonly slots: number; readonly saveAs: string };

/** What a step of the file says. */
export type WrittenAction = Action<Selector, readonly Selector[] | "halves">;

export type Names = readonly string[];
/** The same for one network, with every node named. */
export type ResolvedAction = Action<Names, readonly Names[]>;

export interface Scenario {
  readonly file: string;
  readonly name: string;
  readonly description?: string;
  readonly steps: readonly { readonly line: number; readonly action: WrittenAction }[];
}
