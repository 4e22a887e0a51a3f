import { plural } from "../../../base/wording.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import { describeCondition } from "../describe.ts";
import type { Expectation, Names } from "../format.ts";
import { type ExpectedNetwork, runningOf } from "../resolve/expected-network.ts";
import type { Outcome } from "../result.ts";
import type { Watch } from "../watch.ts";
import { chainEvaluator } from "./evaluate-chain.ts";
import { metricEvaluator } from "./evaluate-metric.ts";
import type { Evaluation } from "./evaluation.ts";
import { type Limits, limitsOf, stepTimer } from "./timing.ts";

export async function waitForExpectation(
  watch: Watch,
  step: Expectation<Names>,
  { network, isAfterFault }: { readonly network: ExpectedNetwork; readonly isAfterFault: boolean },
): Promise<Outcome> {
  const { condition, nodes } = step;
  const { secondsPerSlot } = watch.network;
  const start = watch.slotAt();
  const finalizedSlot = watch.latest?.status.finalized.slot ?? 0;
  const limits = limitsOf(step, { network, slot: start, finalizedSlot, secondsPerSlot, isAfterFault });
  const expectsNodeDown = condition.subject === "finding" && condition.isPresent && condition.code === "node-down";
  const alive = expectsNodeDown ? [] : namesOf(runningOf(network));

  const decide = async (each: Limits): Promise<Evaluation> => {
    const evaluate =
      condition.subject === "metric"
        ? metricEvaluator(condition, nodes, (name) => watch.metrics(name))
        : chainEvaluator(condition, nodes, (ms) => watch.slotAt(ms));
    const isDecided = stepTimer(each, watch.slotAt(), secondsPerSlot);
    let evaluation: Evaluation = { is: "unknown", seen: "nothing" };
    await watch.until(alive, async (round) => {
      evaluation = await evaluate(round);
      return isDecided(evaluation, watch.slotAt());
    });
    return evaluation;
  };

  // With `for`, progress must happen again and again until that time is over.
  const isProgress = "trend" in condition && condition.trend === "advancing";
  let evaluation: Evaluation;
  do evaluation = await decide(isProgress ? { ...limits, for: 0 } : limits);
  while (isProgress && evaluation.is === "met" && watch.slotAt() - start < limits.for);

  const within = limits.within > 0 ? ` within ${plural(limits.within, "slot")}` : "";
  const held = limits.for > 0 ? `${within && ","} for ${plural(limits.for, "slot")}${within && " in a row"}` : "";
  const expected = describeCondition(condition) + within + held;
  return { expected, seen: evaluation.seen, failure: evaluation.is === "met" ? undefined : evaluation.is };
}
