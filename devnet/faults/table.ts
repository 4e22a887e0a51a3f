import type { Context } from "../context.ts";
import type { Groups } from "../state/record-types.ts";
import type { Fault, NodeAction } from "./fault.ts";
import { kill } from "./kill.ts";
import { pause } from "./pause.ts";

/** The commands, the library's methods, a scenario's steps and its clean-up all come from this table. */
export const FAULTS = {
  pause,
  kill,
  partition: {
    apply: {
      name: "partition",
      summary: "cut groups of nodes off from each other",
      run: async (context: Context, groups: Groups): Promise<Groups> =>
        (await import("./partition.ts")).partitionNodes(context, groups),
    },
    undo: {
      name: "heal",
      summary: "end a partition",
      run: async (context: Context): Promise<Groups> => (await import("./partition.ts")).healNetwork(context),
    },
  },
} as const satisfies Record<string, Fault>;

type NodeFault = Extract<(typeof FAULTS)[keyof typeof FAULTS], { apply: NodeAction }>;
export type NodeActionName = NodeFault["apply" | "undo"]["name"];

/** The faults that act on a list of nodes. */
export const NODE_FAULTS = Object.values(FAULTS).filter((fault): fault is NodeFault => "actsOn" in fault.apply);

export const NODE_ACTIONS = Object.fromEntries(
  NODE_FAULTS.flatMap(({ apply, undo }) => [apply, undo]).map((action) => [action.name, action]),
) as Readonly<Record<NodeActionName, NodeAction>>;

export function isNodeAction<Step extends { readonly kind: string }>(
  step: Step,
): step is Extract<Step, { readonly kind: NodeActionName }> {
  return Object.hasOwn(NODE_ACTIONS, step.kind);
}
