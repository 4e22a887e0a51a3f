import { GRACE_SECONDS } from "../../../base/processes/signals.ts";
import { listed } from "../../../base/wording.ts";
import type { Context } from "../../context.ts";
/** How long a service has between its stop signal and SIGKILL. */
export function stopSecondsOf({ stopTimeout }: Context): number {
  return stopTimeout ?? GRACE_SECONDS;
}

export function warnOfKilled(context: Context, names: readonly string[]): void {
  if (names.length === 0) return;
  const [was, it] = names.length === 1 ? ["was", "it"] : ["were", "them"];
  context.reporter.warn(
    `${listed(names)} did not end within ${stopSecondsOf(context)} s, and ${was} killed. --stop-timeout SECONDS gives ${it} more time.`,
  );
}
