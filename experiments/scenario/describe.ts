import { listed, plural } from "../../base/wording.ts";
import { titleWord } from "../../devnet/faults/fault.ts";
import { describeGroups } from "../../devnet/faults/partition.ts";
import { NODE_ACTIONS } from "../../devnet/faults/table.ts";
import type { Comparison, Condition, MetricCondition, Names, Restart } from "./format.ts";
import { runningOf } from "./resolve/expected-network.ts";
import type { ResolvedStep } from "./resolve/steps.ts";

const COMPARISON_WORDS: Readonly<Record<Comparison, string>> = {
  equals: "exactly",
  above: "above",
  below: "below",
  atLeast: "at least",
  atMost: "at most",
};

export function titleOf({ action, network }: ResolvedStep): string {
  switch (action.kind) {
    case "wait":
      return `Wait ${plural(action.slots, "slot")}`;
    case "expect": {
      const isEveryNode = action.nodes.length === runningOf(network).length;
      return `Expect ${describeCondition(action.condition)}${isEveryNode ? "" : ` on ${listed(action.nodes)}`}`;
    }
    case "measure":
      return `Measure block imports for ${plural(action.slots, "slot")}`;
    case "partition":
      return `Partition ${describeGroups(action.groups)}`;
    case "heal":
      return "Heal the partition";
    case "restart":
      return describeRestart(action);
    default:
      return `${titleWord(NODE_ACTIONS[action.kind])} ${listed(action.nodes)}`;
  }
}

function describeRestart({ nodes, rolling, fromCheckpoint, image, binary }: Restart<Names>): string {
  const program = image ?? binary;
  const manner = [rolling && "one at a time", fromCheckpoint && "from a checkpoint", program && `with ${program}`];
  return [`Restart ${listed(nodes)}`, ...manner].filter(Boolean).join(" ");
}

/** Completes "Expect …". */
export function describeCondition(condition: Condition): string {
  switch (condition.subject) {
    case "finalized":
      return `slot ${condition.slot} to be finalized`;
    case "finality":
      return condition.trend === "advancing" ? "finality to advance" : "finality to stall";
    case "head":
      return condition.trend === "advancing" ? "the head to advance" : "the head to stall";
    case "agreement":
      return condition.isAgreed ? "the nodes to agree" : "the nodes to fork";
    case "finding":
      if (condition.code === "error") return condition.isPresent ? "an error in the status" : "no error in the status";
      return `${condition.isPresent ? "the" : "no"} finding ${condition.code}`;
    case "metric": {
      const bounds = listed(condition.bounds.map(([comparison, bound]) => `${COMPARISON_WORDS[comparison]} ${bound}`));
      return `${condition.isDelta ? "the change in " : ""}${seriesOf(condition)} to be ${bounds}`;
    }
  }
}

export function seriesOf({ name, labels }: MetricCondition): string {
  const pairs = Object.entries(labels).map(([label, value]) => `${label}=${JSON.stringify(value)}`);
  return pairs.length > 0 ? `${name}{${pairs.join(",")}}` : name;
}
