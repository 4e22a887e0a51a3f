import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { formatProblem } from "../../config/yaml/problems.ts";
import { completeGroups } from "../../devnet/faults/partition.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import { votesNeeded } from "../../monitor/chain.ts";
import type { Lifecycle } from "../../monitor/target.ts";
import { chooseHalves, chooseNodes, misfit } from "./choose.ts";
import { type Cast, type Member, runningOf, weightOf, withLifecycle } from "./expected-network.ts";
import type { FittedAction, Names, Scenario, Selector, WrittenAction } from "./format.ts";

export interface FittedStep {
  readonly line: number;
  readonly action: FittedAction;
  /** The network before the step. */
  readonly cast: Cast;
  /** Why the step shows less on this network than it is meant to. */
  readonly caveats: readonly string[];
}

const ACTS_ON: Readonly<Record<"pause" | "resume" | "kill" | "restart" | "expect" | "measure", readonly Lifecycle[]>> =
  {
    pause: ["running"],
    resume: ["paused"],
    kill: ["running", "paused"],
    restart: ["running", "paused", "killed", "exited", "not-started"],
    expect: ["running"],
    measure: ["running"],
  };
const LEADS_TO = { pause: "paused", resume: "running", kill: "killed", restart: "running" } as const;

/** Plays the scenario through on paper, naming each step's nodes. Throws `invalid-scenario` with all that cannot work. */
export function fitScenario(scenario: Scenario, first: Cast): FittedStep[] {
  const players = namesOf(runningOf(first));
  const steps: FittedStep[] = [];
  const problems: string[] = [];
  let cast = first;
  let isCastKnown = true;
  for (const { line, action: written } of scenario.steps) {
    try {
      const action = fitAction(written, cast, players);
      const next = castAfter(action, cast);
      steps.push({ line, action, cast, caveats: caveatsOf(written, action, next) });
      cast = next;
    } catch (error) {
      if (!(error instanceof SpinNodeError)) throw error;
      // After a fault that does not fit, only a wrong name is sure to be a mistake of its own.
      if (isCastKnown || error.code !== "invalid-scenario") {
        problems.push(formatProblem(scenario.file, { line, path: "", message: error.message }));
      }
      if (written.kind !== "expect" && written.kind !== "measure") isCastKnown = false;
    }
  }
  if (problems.length > 0) throw misfit([`"${scenario.name}" cannot run on this network:`, ...problems].join("\n"));
  return steps;
}

function fitAction(action: WrittenAction, cast: Cast, players: Names): FittedAction {
  if (action.kind === "wait" || action.kind === "heal") return action;
  if (action.kind === "partition") return { ...action, groups: fitGroups(action.groups, cast) };
  const able = cast.nodes.filter(({ lifecycle }) => ACTS_ON[action.kind].includes(lifecycle));
  // A node that was paused or down beforehand is touched only where the file names it.
  const pool = able.filter(({ name, lifecycle }) => players.includes(name) || lifecycle === "running");
  // A finding can be about a network in which nothing runs.
  if (action.kind === "expect" && action.condition.subject === "finding") return { ...action, nodes: namesOf(pool) };
  const chosen = chooseNodes(cast, action.nodes, pool);
  const unable = chosen.filter((node) => !able.includes(node));
  if (unable.length > 0) {
    const states = listed(unable.map((node) => `${node.name} is ${lifecycleInWords(node)}`));
    throw misfit(`At this point ${states}, and "${action.kind}" needs ${listed(ACTS_ON[action.kind], "or")} nodes.`);
  }
  if (action.kind === "expect" && action.condition.subject === "agreement" && chosen.length < 2) {
    throw misfit(`Agreement takes two nodes, and at this point there is only ${listed(namesOf(chosen))} to ask.`);
  }
  if (action.kind === "restart" && action.fromCheckpoint) {
    const downTogether = action.rolling ? chosen.slice(0, 1) : chosen;
    if (runningOf(cast).every((node) => downTogether.includes(node))) {
      throw misfit("No node would be left to serve the checkpoint. Restart fewer nodes at a time.");
    }
  }
  return { ...action, nodes: namesOf(chosen) };
}

function lifecycleInWords({ lifecycle, isStopped }: Member): string {
  if (lifecycle !== "not-started") return lifecycle;
  return isStopped ? "stopped" : "not started";
}

function fitGroups(written: readonly Selector[] | "halves", cast: Cast): Names[] {
  const groups: Names[] = written === "halves" ? chooseHalves(cast).slice(0, 1).map(namesOf) : [];
  for (const selector of written === "halves" ? [] : written) {
    const free = runningOf(cast).filter(({ name }) => !groups.flat().includes(name));
    groups.push(namesOf(chooseNodes(cast, selector, free)));
  }
  return completeGroups(cast.nodes, groups);
}

function castAfter(action: FittedAction, cast: Cast): Cast {
  if (action.kind === "partition") return { ...cast, partition: action.groups };
  if (action.kind === "heal") return { ...cast, partition: undefined };
  if (action.kind === "wait" || action.kind === "expect" || action.kind === "measure") return cast;
  return withLifecycle(cast, action.nodes, LEADS_TO[action.kind]);
}

function caveatsOf(written: WrittenAction, action: FittedAction, after: Cast): string[] {
  const isRemoval = written.kind === "pause" || written.kind === "kill";
  if (isRemoval && written.nodes.aggregators && weightOf(runningOf(after)) < votesNeeded(after.validatorCount)) {
    return ["The supermajority goes with these aggregators, so a stall does not show that their role was the cause."];
  }
  if (action.kind === "restart" && action.rolling) {
    const spare = weightOf(runningOf(after)) - votesNeeded(after.validatorCount);
    const vital = after.nodes.filter(
      ({ name, validators }) => action.nodes.includes(name) && validators.length > spare,
    );
    if (vital.length > 0) return [`The supermajority is lost while ${listed(namesOf(vital), "or")} is down.`];
  }
  return [];
}
