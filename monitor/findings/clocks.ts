import { groupBy } from "../../base/collections.ts";
import { plural } from "../../base/wording.ts";
import { type Snapshot, slotOfTime } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { named, subject } from "./phrases.ts";

export function clockFindings(snapshot: Snapshot): Finding[] {
  return [...answersFromTheFuture(snapshot), ...skewedClocks(snapshot)];
}

function answersFromTheFuture({ nodes }: Snapshot): Finding[] {
  const early = nodes.filter(({ state }) => state === "clock-skew");
  return [...groupBy(early, ({ evidence }) => evidence)].flatMap(([evidence, group]) =>
    findingAbout(group, "clock-skew", "error", {
      cause: `${subject(group, "reports", "report")} ${evidence}, which is in the future.`,
      fix: "Check the host's clock and the slot length.",
    }),
  );
}

function skewedClocks({ network, nodes }: Snapshot): Finding[] {
  const offsetOf = ({ chain, reading }: Observed): number => {
    const gauges = reading?.gauges;
    if (!chain || gauges?.clockSlot === undefined) return 0;
    const earliest = slotOfTime(network, gauges.askedAt);
    const latest = slotOfTime(network, gauges.answeredAt);
    if (earliest === undefined || latest === undefined) return 0;
    return Math.min(0, gauges.clockSlot - earliest) + Math.max(0, gauges.clockSlot - Math.max(0, latest));
  };
  // A client sets this gauge once a slot at most, so a difference of one slot is normal.
  return [-1, 1].flatMap((sign) => {
    const skewed = nodes.filter((observed) => offsetOf(observed) * sign > 1);
    const slots = plural(Math.max(...skewed.map((observed) => Math.abs(offsetOf(observed)))), "slot");
    return findingAbout(skewed, "clock-skew", "warning", {
      cause: `The clock of ${named(skewed)} is ${slots} ${sign > 0 ? "ahead of" : "behind"} this machine's.`,
      // A client that is busy proving sets its gauge late.
      fix: `${sign > 0 ? "Sync" : "Look for overload, sync"} both clocks with NTP, and check the genesis time.`,
    });
  });
}
