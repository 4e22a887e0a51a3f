import { plural } from "../../base/wording.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import { describeCondition } from "./describe.ts";
import { type Cast, runningOf } from "./expected-network.ts";
import type { Expectation, Names } from "./format.ts";
import { chainJudge } from "./judge-chain.ts";
import { metricJudge } from "./judge-metric.ts";
import type { Outcome } from "./result.ts";
import { type Limits, limitsOf, referee } from "./timing.ts";
import type { Verdict } from "./verdict.ts";
import type { Watch } from "./watch.ts";

export async function awaitExpectation(
  watch: Watch,
  step: Expectation<Names>,
  { cast, isAfterFault }: { readonly cast: Cast; readonly isAfterFault: boolean },
): Promise<Outcome> {
  const { condition, nodes } = step;
  const { secondsPerSlot } = watch.network;
  const start = watch.slotAt();
  const finalizedSlot = watch.latest?.status.finalized.slot ?? 0;
  const limits = limitsOf(step, { cast, slot: start, finalizedSlot, secondsPerSlot, isAfterFault });
  const isAboutDeath = condition.subject === "finding" && condition.isPresent && condition.code === "node-down";
  const alive = isAboutDeath ? [] : namesOf(runningOf(cast));

  const decide = async (each: Limits): Promise<Verdict> => {
    const judge =
      condition.subject === "metric"
        ? metricJudge(condition, nodes, (name) => watch.metrics(name))
        : chainJudge(condition, nodes, (ms) => watch.slotAt(ms));
    const isDecided = referee(each, watch.slotAt(), secondsPerSlot);
    let verdict: Verdict = { is: "unknown", seen: "nothing" };
    await watch.until(alive, async (round) => {
      verdict = await judge(round);
      return isDecided(verdict, watch.slotAt());
    });
    return verdict;
  };

  // Progress is an event, not a state: to go on `for` a time, it must happen again and again.
  const isProgress = "trend" in condition && condition.trend === "advancing";
  let verdict: Verdict;
  do verdict = await decide(isProgress ? { ...limits, for: 0 } : limits);
  while (isProgress && verdict.is === "met" && watch.slotAt() - start < limits.for);

  const within = limits.within > 0 ? ` within ${plural(limits.within, "slot")}` : "";
  const held = limits.for > 0 ? `${within && ","} for ${plural(limits.for, "slot")}${within && " on end"}` : "";
  const expected = describeCondition(condition) + within + held;
  return { expected, seen: verdict.seen, failure: verdict.is === "met" ? undefined : verdict.is };
}
