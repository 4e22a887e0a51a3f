import { listed } from "../../base/wording.ts";
import { branchesOf, describeBranches, forkFindings } from "../../monitor/findings/fork.ts";
import type { Round } from "../../monitor/monitor.ts";
import type { Observed } from "../../monitor/validate-readings.ts";
import type { Condition, MetricCondition, Names } from "./format.ts";
import { byNode, type Judge, type Verdict, verdictOf } from "./verdict.ts";

type Point = "head" | "finalized";
type SlotAt = (ms?: number) => number;

const nameOf = ({ node }: Observed): string => node.name;
const askedOf = ({ snapshot }: Round, names: Names): Observed[] =>
  snapshot.nodes.filter(({ node }) => names.includes(node.name));

export function chainJudge(condition: Exclude<Condition, MetricCondition>, names: Names, slotAt: SlotAt): Judge {
  if (condition.subject === "finding") return (round) => judgeFinding(round, names, condition);
  if (condition.subject === "agreement") return (round) => judgeAgreement(round, names, condition.isAgreed);
  if (condition.subject === "finalized") return reaches("finalized", condition.slot, names);
  const point = condition.subject === "head" ? "head" : "finalized";
  // Votes that were under way when a fault struck still finalize older slots, which must not pass for progress.
  return condition.trend === "advancing"
    ? reaches(point, Math.floor(slotAt()) + 1, names)
    : rests(point, names, slotAt);
}

/** Why the round cannot tell, if some node gave no `point`. */
function gapIn(asked: readonly Observed[], point: Point): Verdict | undefined {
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

function reaches(point: Point, goal: number, names: Names): Judge {
  return (round) => {
    const asked = askedOf(round, names);
    const gap = gapIn(asked, point);
    if (gap) return gap;
    if (branchesOf({ ...round.snapshot, nodes: asked }, "finalized").length > 1) {
      return { is: "unmet", seen: "the nodes finalized conflicting blocks" };
    }
    const slots = slotsOf(asked, point);
    const isMet = slots.every(([, slot]) => slot >= goal);
    return verdictOf(isMet, `${point} slot ${byNode(slots)}${isMet ? "" : `, short of slot ${goal}`}`);
  };
}

/** Met while no node passes the highest slot seen before. A node that only catches up moves nothing. */
function rests(point: Point, names: Names, slotAt: SlotAt): Judge {
  let first: number | undefined;
  let highest = 0;
  return (round) => {
    const asked = askedOf(round, names);
    const gap = gapIn(asked, point);
    if (gap) return gap;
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

function judgeAgreement(round: Round, names: Names, isAgreed: boolean): Verdict {
  const asked = askedOf(round, names);
  const gap = gapIn(asked, "head");
  if (gap) return gap;
  const rootless = asked.filter(({ chain }) => !chain?.head?.root);
  if (rootless.length > 0) return { is: "unknown", seen: `no block roots from ${listed(rootless.map(nameOf))}` };
  const snapshot = { ...round.snapshot, nodes: asked };
  const branches = branchesOf(snapshot, "head");
  if (forkFindings(snapshot).length > 0) {
    return verdictOf(!isAgreed, `the nodes follow conflicting chains (${describeBranches(branches)})`);
  }
  const heads = `head slot ${byNode(slotsOf(asked, "head"))}`;
  if (branches.length > 1) {
    return { is: "unknown", seen: `${heads}: split, but too briefly to tell a fork from a late block` };
  }
  const behind = asked.filter(({ state }) => state === "behind");
  if (behind.length > 0) return { is: "unmet", seen: `one chain, with ${listed(behind.map(nameOf))} behind: ${heads}` };
  return verdictOf(isAgreed, `one chain, with ${heads}`);
}

function judgeFinding(round: Round, names: Names, wanted: Extract<Condition, { subject: "finding" }>): Verdict {
  const { findings } = round.status;
  const found = findings.find(({ code, severity }) => wanted.code === code || wanted.code === severity);
  if (found) return verdictOf(wanted.isPresent, `[${found.code}] ${found.message}`);
  // What is wrong with a silent node cannot be seen, so nothing is proven absent.
  const gap = gapIn(askedOf(round, names), "finalized");
  const others = [...new Set(findings.map(({ code }) => code))];
  return gap ?? verdictOf(!wanted.isPresent, others.length > 0 ? `only ${listed(others)}` : "no findings");
}
