import { listed } from "../../../base/wording.ts";
import type { Context } from "../../context.ts";
import type { PlannedNode } from "../../plan/plan.ts";
import type { Resolved } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";

/** How long to wait between ending the named services and starting `plan`. It says so when there is a wait. */
export function announceRejoinWait(
  { reporter }: Context,
  { genesis }: Resolved,
  plan: readonly PlannedNode[],
  ended: readonly string[],
): number {
  const returning = genesis ? plan.filter(({ name, client }) => client.rejoinSeconds > 0 && ended.includes(name)) : [];
  const seconds = Math.max(0, ...returning.map(({ client }) => client.rejoinSeconds));
  if (seconds > 0)
    reporter.info(
      `Keeping ${listed(namesOf(returning))} down for ${seconds} s, so that peers drop the old connections…`,
    );
  return seconds;
}
