import type { Checkpoint } from "./chain.ts";

/** Causes come before their symptoms, and findings are listed in this order. */
export const FINDING_CODES = [
  "engine-unavailable",
  "host-unreachable",
  "disk-full",
  "keys-expiring",
  "history-limit",
  "before-genesis",
  "wrong-genesis",
  "partitioned",
  "node-restarting",
  "node-down",
  "slow-prover",
  "node-stuck",
  "clock-skew",
  "node-unresponsive",
  "no-peers",
  "no-supermajority",
  "no-aggregator",
  "blocks-ignored",
  "fork",
  "node-behind",
  "node-finality-behind",
  "aggregator-idle",
  "votes-rejected",
  "votes-missing",
  "blocks-empty",
  "memory-growing",
  "finality-stalled",
] as const;

export type FindingCode = (typeof FINDING_CODES)[number];
export type Severity = "info" | "warning" | "error";

export interface Finding {
  readonly code: FindingCode;
  readonly severity: Severity;
  readonly nodes: readonly string[];
  /** `cause` and `fix`, joined. */
  readonly message: string;
  /** What is wrong, in whole sentences. */
  readonly cause: string;
  /** What to do about it. Commands are in backticks. */
  readonly fix: string;
  /** For a stall: the codes of the findings that it lists as its causes, the deepest first. */
  readonly causedBy?: readonly FindingCode[];
  /** For a node that ended: the end of its output. */
  readonly lastLines?: readonly string[];
}

/** `online`, `behind` and `busy` nodes count for the quorum. A `busy` node computes, and does not answer meanwhile. */
export type NodeState =
  | "online"
  | "behind"
  | "busy"
  | "starting"
  | "not-started"
  | "paused"
  | "down"
  | "unresponsive"
  | "bad-answer"
  | "wrong-genesis"
  | "clock-skew";

/** `null` is unknown, which is not zero. */
export interface NodeStatus {
  readonly name: string;
  readonly client: string;
  readonly state: NodeState;
  /** Tells a `not-started` node that ran and was stopped from one that never ran. */
  readonly isStopped: boolean;
  readonly head: number | null;
  readonly justified: number | null;
  readonly finalized: number | null;
  readonly peers: number | null;
  readonly headRoot: string | null;
  readonly finalizedRoot: string | null;
  readonly subnet: number;
  readonly isAggregator: boolean;
  readonly validators: readonly number[];
  readonly host: string | null;
  /** Its image, or the path of its binary. */
  readonly runs: string | null;
  readonly uptimeSeconds: number | null;
  /** How often Docker or systemd has started it again. */
  readonly restarts: number | null;
  /** Such as "exit code 137, out of memory". `null` also for a node that has not ended. */
  readonly lastExit: string | null;
  /** Over the last few seconds. 100 is one core. */
  readonly cpuPercent: number | null;
  readonly memoryBytes: number | null;
}

/** What `status --json` prints. The checkpoints are the highest that half of the answering nodes have reached. */
export interface Status {
  /** By this machine's clock; 0 before genesis. */
  readonly slot: number;
  readonly head: Checkpoint;
  readonly justified: Checkpoint;
  readonly finalized: Checkpoint;
  /** Counts validators, not nodes. */
  readonly quorum: { readonly online: number; readonly needed: number; readonly total: number };
  readonly nodes: readonly NodeStatus[];
  readonly findings: readonly Finding[];
}

export function hasErrors(status: Status): boolean {
  return status.findings.some((finding) => finding.severity === "error");
}

export type NetworkHealth = "Healthy" | "Starting" | "Degraded" | "Unhealthy";

export function healthOf(status: Status): NetworkHealth {
  if (hasErrors(status)) return "Unhealthy";
  if (status.findings.some((finding) => finding.severity === "warning")) return "Degraded";
  return status.finalized.slot === 0 ? "Starting" : "Healthy";
}

/** The state as people read it. */
export function stateWord({ state, isStopped }: Pick<NodeStatus, "state" | "isStopped">): NodeState | "stopped" {
  return isStopped ? "stopped" : state;
}

export function isOnline(node: { readonly state: NodeState }): boolean {
  return node.state === "online" || node.state === "behind" || node.state === "busy";
}
