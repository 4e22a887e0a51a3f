import { groupBy } from "../../../base/collections.ts";
import { listed } from "../../../base/wording.ts";
import type { Round } from "../../../monitor/monitor.ts";
import type { Failure } from "../result.ts";

/** What one round says of a condition. Only `met` can pass a step, and only `unmet` is evidence against it. */
export interface Evaluation {
  readonly is: "met" | Extract<Failure, "unmet" | "unknown" | "timed-out">;
  readonly seen: string;
  /** The slot in which the oldest of the answers was asked for. */
  readonly asOf?: number;
}

/** Each step gets a new one, since some remember their first round. */
export type Evaluator = (round: Round) => Evaluation | Promise<Evaluation>;

export const evaluationOf = (isMet: boolean, seen: string): Evaluation => ({ is: isMet ? "met" : "unmet", seen });

/** "7 on every node", or "7 on a and b; 5 on c". */
export function byNode(values: readonly (readonly [name: string, value: number | string])[]): string {
  const groups = [...groupBy(values, ([, value]) => value)];
  if (groups.length === 1 && values.length > 2) return `${groups[0]?.[0]} on all ${values.length} nodes`;
  return groups.map(([value, group]) => `${value} on ${listed(group.map(([name]) => name))}`).join("; ");
}
