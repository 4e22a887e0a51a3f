import { SpinNodeError } from "../../../base/errors.ts";
import { listed } from "../../../base/wording.ts";
import { formatProblem } from "../../../config/yaml/problems.ts";
import { completeGroups } from "../../../devnet/faults/partition.ts";
import { isNodeAction, NODE_ACTIONS } from "../../../devnet/faults/table.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import { votesNeeded } from "../../../monitor/chain.ts";
import type { Lifecycle } from "../../../monitor/target.ts";
import type { Names, ResolvedAction, Scenario, Selector, WrittenAction } from "../format.ts";
import { chooseHalves, chooseNodes, scenarioError } from "./choose-nodes.ts";
import { type ExpectedNetwork, type ExpectedNode, runningOf, validatorsOf, withLifecycle } from "./expected-network.ts";

export interface ResolvedStep {
  readonly line: number;
  readonly action: ResolvedAction;
  /** The network before the step. */
  readonly network: ExpectedNetwork;
  /** Reasons why the step proves less on this network than it should. */
  readonly warnings: readonly string[];
}

/** Chooses each step's nodes, without touching the network. Throws `invalid-scenario` with every step that cannot work. */
export function resolveSteps(scenario: Scenario, first: ExpectedNetwork): ResolvedStep[] {
  const runningAtStart = namesOf(runningOf(first));
  const steps: ResolvedStep[] = [];
  const problems: string[] = [];
  let network = first;
  let isNetworkKnown = true;
  for (const { line, action: written } of scenario.steps) {
    try {
      const action = resolveAction(written, network, runningAtStart);
      const next = networkAfter(action, network);
      steps.push({ line, action, network, warnings: warningsOf(written, action, next) });
      network = next;
    } catch (error) {
      if (!(error instanceof SpinNodeError)) throw error;
      // After a fault that cannot work, the nodes' states are unknown, so only wrong names are still reported.
      if (isNetworkKnown || error.code !== "invalid-scenario") {
        problems.push(formatProblem(scenario.file, { line, path: "", message: error.message }));
      }
      if (written.kind !== "expect" && written.kind !== "measure") isNetworkKnown = false;
    }
  }
  if (problems.length > 0)
    throw scenarioError([`"${scenario.name}" cannot run on this network:`, ...problems].join("\n"));
  return steps;
}

function resolveAction(action: WrittenAction, network: ExpectedNetwork, runningAtStart: Names): ResolvedAction {
  if (action.kind === "wait" || action.kind === "heal") return action;
  if (action.kind === "partition") return { ...action, groups: resolveGroups(action.groups, network) };
  const actsOn: readonly Lifecycle[] = isNodeAction(action) ? NODE_ACTIONS[action.kind].actsOn : ["running"];
  const able = network.nodes.filter(({ lifecycle }) => actsOn.includes(lifecycle));
  // A node that was paused or down beforehand is touched only where the file names it.
  const pool = able.filter(({ name, lifecycle }) => runningAtStart.includes(name) || lifecycle === "running");
  // A finding can be about a network in which nothing runs.
  if (action.kind === "expect" && action.condition.subject === "finding") return { ...action, nodes: namesOf(pool) };
  const chosen = chooseNodes(network, action.nodes, pool);
  const unable = chosen.filter((node) => !able.includes(node));
  if (unable.length > 0) {
    const states = listed(unable.map((node) => `${node.name} is ${lifecycleInWords(node)}`));
    throw scenarioError(`At this point ${states}, and "${action.kind}" needs ${listed(actsOn, "or")} nodes.`);
  }
  if (action.kind === "expect" && action.condition.subject === "agreement" && chosen.length < 2) {
    throw scenarioError(
      `Agreement needs two nodes, and at this point there is only ${listed(namesOf(chosen))} to ask.`,
    );
  }
  if (action.kind === "restart" && action.fromCheckpoint) {
    const downTogether = action.rolling ? chosen.slice(0, 1) : chosen;
    if (runningOf(network).every((node) => downTogether.includes(node))) {
      throw scenarioError("No node would be left to serve the checkpoint.", "Restart fewer nodes at a time.");
    }
  }
  return { ...action, nodes: namesOf(chosen) };
}

function lifecycleInWords({ lifecycle, isStopped }: ExpectedNode): string {
  if (lifecycle !== "not-started") return lifecycle;
  return isStopped ? "stopped" : "not started";
}

function resolveGroups(written: readonly Selector[] | "halves", network: ExpectedNetwork): Names[] {
  const groups: Names[] = written === "halves" ? chooseHalves(network).slice(0, 1).map(namesOf) : [];
  for (const selector of written === "halves" ? [] : written) {
    const free = runningOf(network).filter(({ name }) => !groups.flat().includes(name));
    groups.push(namesOf(chooseNodes(network, selector, free)));
  }
  return completeGroups(network.nodes, groups);
}

function networkAfter(action: ResolvedAction, network: ExpectedNetwork): ExpectedNetwork {
  if (action.kind === "partition") return { ...network, partition: action.groups };
  if (action.kind === "heal") return { ...network, partition: undefined };
  if (!isNodeAction(action)) return network;
  const { leadsTo } = NODE_ACTIONS[action.kind];
  return leadsTo ? withLifecycle(network, action.nodes, leadsTo) : network;
}

function warningsOf(written: WrittenAction, action: ResolvedAction, after: ExpectedNetwork): string[] {
  const isRemoval = written.kind === "pause" || written.kind === "kill";
  if (isRemoval && written.nodes.aggregators && validatorsOf(runningOf(after)) < votesNeeded(after.validatorCount)) {
    return [
      "Without these aggregators the supermajority is lost too, so a stall does not prove that aggregation was the cause.",
    ];
  }
  if (action.kind === "restart" && action.rolling) {
    const spare = validatorsOf(runningOf(after)) - votesNeeded(after.validatorCount);
    const needed = after.nodes.filter(
      ({ name, validators }) => action.nodes.includes(name) && validators.length > spare,
    );
    if (needed.length > 0) return [`The supermajority is lost while ${listed(namesOf(needed), "or")} is down.`];
  }
  return [];
}
