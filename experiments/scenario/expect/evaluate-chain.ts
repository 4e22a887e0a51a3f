import { listed } from "../../../base/wording.ts";
import { branchesOf, describeBranches, forkFindings } from "../../../monitor/findings/fork.ts";
import type { Round } from "../../../monitor/monitor.ts";
import type { Observed } from "../../../monitor/validate-readings.ts";
import type { Condition, MetricCondition, Names } from "../format.ts";
import { byNode, type Evaluation, type Evaluator, evaluationOf } from "./evaluation.ts";

type Point = "head" | "finalized";
type SlotAt = (ms?: number) => number;

const nameOf = ({ node }: Observed): string => node.name;
const askedOf = ({ snapshot }: Round, names: Names): Observed[] =>
  snapshot.nodes.filter(({ node }) => names.includes(node.name));

export function chainEvaluator(
  condition: Exclude<Condition, MetricCondition>,
  names: Names,
  slotAt: SlotAt,
): Evaluator {
  if (condition.subject === "finding") return (round) => evaluateFinding(round, names, condition);
  if (condition.subject === "agreement") return (round) => evaluateAgreement(round, names, condition.isAgreed);
  if (condition.subject === "finalized") return reaches("finalized", condition.slot, names);
  const point = condition.subject === "head" ? "head" : "finalized";
  // Votes that were under way when a fault began still finalize older slots, which does not count as progress.
  return condition.trend === "advancing"
    ? reaches(point, Math.floor(slotAt()) + 1, names)
    : staysStill(point, names, slotAt);
}

/** The evaluation of a round in which some node did not report `point`. */
function missingAnswers(asked: readonly Observed[], point: Point): Evaluation | undefined {
  const silent = asked.filter(({ chain }) => !chain?.[point]);
  if (silent.length === 0) return undefined;
  const isTimeout = silent.every(({ state, reading }) => state === "paused" || reading?.failure?.kind === "timeout");
  const who = listed(silent.map((observed) => `${nameOf(observed)} (${observed.state})`));
  return isTimeout
    ? { is: "timed-out", seen: `no answer in time from ${who}` }
    : { is: "unknown", seen: `no ${point} slot from ${who}` };
}

function slotsOf(asked: readonly Observed[], point: Point): [name: string, slot: number][] {
  return asked.map((observed) => [nameOf(observed), observed.chain?.[point]?.slot ?? 0]);
}

function reaches(point: Point, goal: number, names: Names): Evaluator {
  return (round) => {
    const asked = askedOf(round, names);
    const missing = missingAnswers(asked, point);
    if (missing) return missing;
    if (branchesOf({ ...round.snapshot, nodes: asked }, "finalized").length > 1) {
      return { is: "unmet", seen: "the nodes finalized conflicting blocks" };
    }
    const slots = slotsOf(asked, point);
    const isMet = slots.every(([, slot]) => slot >= goal);
    return evaluationOf(isMet, `${point} slot ${byNode(slots)}${isMet ? "" : `, short of slot ${goal}`}`);
  };
}

/** Met while no node passes the highest slot seen before. A node that only catches up does not count. */
function staysStill(point: Point, names: Names, slotAt: SlotAt): Evaluator {
  let first: number | undefined;
  let highest = 0;
  return (round) => {
    const asked = askedOf(round, names);
    const missing = missingAnswers(asked, point);
    if (missing) return missing;
    const slots = slotsOf(asked, point);
    const best = Math.max(...slots.map(([, slot]) => slot));
    const hasMoved = first !== undefined && best > highest;
    first ??= best;
    highest = Math.max(highest, best);
    if (hasMoved) return { is: "unmet", seen: `the ${point} slot went from ${first} to ${best}` };
    const asOf = slotAt(Math.min(...asked.map(({ reading }) => reading?.askedAt ?? 0)));
    return { is: "met", seen: `${point} slot ${byNode(slots)}`, asOf };
  };
}

function evaluateAgreement(round: Round, names: Names, isAgreed: boolean): Evaluation {
  const asked = askedOf(round, names);
  const missing = missingAnswers(asked, "head");
  if (missing) return missing;
  const rootless = asked.filter(({ chain }) => !chain?.head?.root);
  if (rootless.length > 0) return { is: "unknown", seen: `no block roots from ${listed(rootless.map(nameOf))}` };
  const snapshot = { ...round.snapshot, nodes: asked };
  const branches = branchesOf(snapshot, "head");
  if (forkFindings(snapshot).length > 0) {
    return evaluationOf(!isAgreed, `the nodes follow conflicting chains (${describeBranches(branches)})`);
  }
  const heads = `head slot ${byNode(slotsOf(asked, "head"))}`;
  if (branches.length > 1) {
    return { is: "unknown", seen: `${heads}: split, but too briefly to tell a fork from a late block` };
  }
  const behind = asked.filter(({ state }) => state === "behind");
  if (behind.length > 0) return { is: "unmet", seen: `one chain, with ${listed(behind.map(nameOf))} behind: ${heads}` };
  return evaluationOf(isAgreed, `one chain, with ${heads}`);
}

function evaluateFinding(round: Round, names: Names, wanted: Extract<Condition, { subject: "finding" }>): Evaluation {
  const { findings } = round.status;
  const found = findings.find(({ code, severity }) => wanted.code === code || wanted.code === severity);
  if (found) return evaluationOf(wanted.isPresent, `[${found.code}] ${found.message}`);
  // A node that does not answer could hide the finding.
  const missing = missingAnswers(askedOf(round, names), "finalized");
  const others = [...new Set(findings.map(({ code }) => code))];
  return missing ?? evaluationOf(!wanted.isPresent, others.length > 0 ? `only ${listed(others)}` : "no findings");
}
