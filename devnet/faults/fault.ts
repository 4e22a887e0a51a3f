// The command line reads the table of faults at every start, so faults import only types and load the rest on use.
import type { Lifecycle } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import type { RestartOptions } from "../lifecycle/restart.ts";
import type { NodeChange } from "./change-nodes.ts";

/** One direction of a fault. */
export interface Action {
  /** The name of its command, its scenario step and its library method. */
  readonly name: string;
  /** Its line in `--help`. */
  readonly summary: string;
  run(context: Context, ...target: never[]): Promise<unknown>;
}

export interface NodeAction<Name extends string = string> extends Action {
  readonly name: Name;
  /** The states that a node may be in before the action. */
  readonly actsOn: readonly Lifecycle[];
  /** The node's state after it. Absent when the action leaves the state as it is. */
  readonly leadsTo?: Lifecycle;
  /** `names` may be ["all"]. Returns the names of the nodes that changed. Only `restart` takes options. */
  run(context: Context, names: readonly string[], options?: RestartOptions): Promise<string[]>;
}

export interface Fault {
  readonly apply: Action;
  readonly undo: Action;
}

/** An action that changes started nodes. It takes the lock, checks the nodes' states and reports the effect on finality. */
export function nodeAction<const Name extends string>(
  action: NodeChange & { name: Name; summary: string },
): NodeAction<Name> {
  return {
    ...action,
    run: async (context, names) => (await import("./change-nodes.ts")).changeNodes(context, names, action),
  };
}

/** "Pause sim_0 and sim_1" starts with this. */
export function titleWord({ name }: Action): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
