import { groupBy } from "../../base/collections.ts";
import { plural } from "../../base/wording.ts";
import { type Snapshot, slotOfTime } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { named, subject } from "./phrases.ts";

/** Votes are cast a fifth of a slot after the block, so a clock that is further off loses some. */
const TOLERATED_SHARE = 1 / 5;
const MIN_TOLERATED_MS = 500;
const CHECK_SLOTS = "Check that it reads this network's genesis time and slot length.";

export function clockFindings(snapshot: Snapshot): Finding[] {
  return [...answersFromTheFuture(snapshot), ...wrongHostClocks(snapshot), ...wrongSlots(snapshot)];
}

/** False for a node on this machine, and for one whose host's clock was found to be right. */
export function mayHaveWrongClock({ report }: Observed): boolean {
  return report.clockOffsetMs === undefined || Math.abs(report.clockOffsetMs) > MIN_TOLERATED_MS;
}

/** By how many slots the node's own count is ahead of the slot in which it was asked. */
export function clockOffsetOf({ network }: Snapshot, { chain, reading }: Observed): number {
  const gauges = reading?.gauges;
  const ownSlot = gauges?.figures.clockSlot;
  if (!chain || !gauges || ownSlot === undefined) return 0;
  const earliest = slotOfTime(network, gauges.askedAt);
  const latest = slotOfTime(network, gauges.answeredAt);
  if (earliest === undefined || latest === undefined) return 0;
  return Math.min(0, ownSlot - earliest) + Math.max(0, ownSlot - Math.max(0, latest));
}

function answersFromTheFuture({ nodes }: Snapshot): Finding[] {
  const early = nodes.filter(({ state }) => state === "clock-skew");
  return [...groupBy(early, ({ evidence }) => evidence)].flatMap(([evidence, group]) =>
    findingAbout(group, "clock-skew", "error", {
      cause: `${subject(group, "reports", "report")} ${evidence}, which is in the future.`,
      fix: group.some(mayHaveWrongClock) ? "Check the host's clock and the slot length." : CHECK_SLOTS,
    }),
  );
}

function wrongHostClocks({ nodes, network }: Snapshot): Finding[] {
  const toleratedMs = Math.max(MIN_TOLERATED_MS, network.secondsPerSlot * 1000 * TOLERATED_SHARE);
  const wrong = nodes.filter(({ report }) => Math.abs(report.clockOffsetMs ?? 0) > toleratedMs);
  return [...groupBy(wrong, ({ report }) => report.host)].flatMap(([host, group]) => {
    const ms = group[0]?.report.clockOffsetMs ?? 0;
    return findingAbout(group, "clock-skew", "warning", {
      cause: `The clock of ${host}, which runs ${named(group)}, is ${(Math.abs(ms) / 1000).toFixed(1)} s ${ms > 0 ? "ahead of" : "behind"} this machine's.`,
      fix: "Sync both clocks with NTP.",
    });
  });
}

function wrongSlots(snapshot: Snapshot): Finding[] {
  const keyOf = (observed: Observed): "ahead of" | "behind" | "miscounts" | undefined => {
    const offset = clockOffsetOf(snapshot, observed);
    // A client sets this gauge once a slot at most, so a difference of one slot is normal.
    if (Math.abs(offset) <= 1) return undefined;
    if (observed.report.clockOffsetMs === undefined) return offset > 0 ? "ahead of" : "behind";
    // With a right clock, a node that is behind is busy or stuck, and other checks tell which.
    return offset > 0 && !mayHaveWrongClock(observed) ? "miscounts" : undefined;
  };
  return [...groupBy(snapshot.nodes, keyOf)].flatMap(([how, nodes]) => {
    if (!how) return [];
    const slots = plural(Math.max(...nodes.map((observed) => Math.abs(clockOffsetOf(snapshot, observed)))), "slot");
    if (how === "miscounts") {
      const cause = `${subject(nodes)} ${slots} ahead of the present slot.`;
      return findingAbout(nodes, "clock-skew", "warning", { cause, fix: CHECK_SLOTS });
    }
    return findingAbout(nodes, "clock-skew", "warning", {
      cause: `The clock of ${named(nodes)} is ${slots} ${how} this machine's.`,
      // A client that is busy proving sets its gauge late.
      fix: `${how === "behind" ? "Look for overload, sync" : "Sync"} both clocks with NTP, and check the genesis time.`,
    });
  });
}
