import { roughDuration } from "../../base/wording.ts";
import { upstreamsOf } from "../checkpoint/agreement.ts";
import { describeDisagreement } from "../checkpoint/disagreement.ts";
import { named } from "../findings/phrases.ts";
import type { HealthzAnswer } from "./leanpoint-state.ts";
import type { Watcher } from "./watcher.ts";

/** The body of a 503. */
export type Refusal = Exclude<HealthzAnswer, "ok"> | "no_finalized_state" | "no_finalized_block";

export function whyUnavailable({ latest, problem, leanpoint }: Watcher, refusal: Refusal): string {
  const { agreement } = leanpoint;
  if (!latest) return problem ? `The network cannot be read: ${problem}` : "No node is started.";
  if (!agreement) return describeDisagreement(upstreamsOf(latest.snapshot), "upstream");
  if (refusal === "stale") {
    const age = roughDuration((Date.now() - leanpoint.status().last_success_ms) / 1000);
    return `The upstreams were last asked ${age} ago, which is more than --stale-ms. Raise it, or lower --poll-ms.`;
  }
  const agreed = `Slot ${agreement.finalized.slot} is finalized on ${named(agreement.nodes)}`;
  if (!agreement.finalized.root) return `${agreed}, but no root is given for it, so no state can be checked.`;
  return refusal === "no_finalized_block"
    ? `${agreed}, but none served a state and a block that match its root. Not every client has the block route.`
    : `${agreed}, but none served a state that matches its root: the route failed, or the state has an unknown shape.`;
}
