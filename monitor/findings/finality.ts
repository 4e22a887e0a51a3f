import { suggestCommand } from "../../base/suggest-command.ts";
import { nextJustifiable } from "../chain.ts";
import { joinedAtSlot, type Snapshot } from "../snapshot.ts";
import type { Finding, FindingCode } from "../status.ts";
import { isOnline } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { mayHaveWrongClock } from "./clocks.ts";
import { type Diagnosis, finding, namesOf } from "./finding.ts";
import { logsCommand, named, rejectionAdvice, subject } from "./phrases.ts";
import { isJustifying, isLagging, LAG_WITH_CAUSE, LAG_WITHOUT_CAUSE } from "./severity.ts";

const RECOVERY_SLOTS = 12;
const MAX_CAUSES = 3;
/** Processes that want to run, for each core. */
const OVERLOAD = 4;
/** Errors about single nodes. They stop finality only by way of missing votes, which has a finding of its own. */
const INDIRECT: readonly FindingCode[] = [
  "engine-unavailable",
  "wrong-genesis",
  "node-down",
  "clock-skew",
  "node-unresponsive",
  "finality-stalled",
];

type StallCause = Diagnosis & Partial<Pick<Finding, "nodes" | "causedBy">>;

/** The findings that stop finality, the deepest first. */
export function causesOfStall(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ code, severity }) => severity === "error" && !INDIRECT.includes(code));
}

function joinCauses(causes: readonly Finding[]): StallCause {
  // The advice for an effect is needless where a deeper cause is about the same nodes.
  const needsOwnFix = ({ nodes }: Finding, place: number): boolean =>
    place === 0 || !nodes.every((name) => causes.slice(0, place).some((deeper) => deeper.nodes.includes(name)));
  return {
    cause: causes.map(({ cause }) => cause).join(" "),
    fix: [...new Set(causes.filter(needsOwnFix).map(({ fix }) => fix))].join(" "),
    nodes: [...new Set(causes.flatMap(({ nodes }) => nodes))],
    causedBy: causes.map(({ code }) => code),
  };
}

/** `lastTroubleSlot` is the last slot in which an earlier round saw a cause. */
export function finalityFindings(snapshot: Snapshot, others: readonly Finding[], lastTroubleSlot: number): Finding[] {
  const { slot, finalized, nodes, lag } = snapshot;
  // With no node to ask, the finalized slot is unknown rather than old.
  if (!nodes.some(isOnline) || !isLagging(snapshot)) return [];
  const stalled = ({ cause, fix, nodes = [], causedBy }: StallCause): Finding[] => {
    const text = { cause: `Finality has stalled for ${lag} slots: ${cause}`, fix };
    return [{ ...finding("finality-stalled", "error", nodes, text), ...(causedBy && { causedBy }) }];
  };

  const causes = causesOfStall(others);
  if (causes.length > 0) return stalled(joinCauses(causes.slice(0, MAX_CAUSES)));
  if (lag < LAG_WITHOUT_CAUSE) return [];
  if (isJustifying(snapshot) || hasJustRecovered(snapshot, lastTroubleSlot)) {
    const cause = `Finality is ${lag} slots behind and recovering. It needs two justifiable slots in a row, and the next is slot ${nextJustifiable(slot, finalized.slot)}.${overloadHint(snapshot)}`;
    return [
      finding("finality-stalled", "warning", [], { cause, fix: `Run ${suggestCommand("wait")} to see it catch up.` }),
    ];
  }
  const suspect = others.find(({ severity }) => severity !== "info");
  const guess = suspect ? joinCauses([suspect]) : causeFromBlocks(snapshot);
  return stalled({ ...guess, cause: guess.cause + overloadHint(snapshot) });
}

/** A sentence, after a space, if a machine has so much to do that blocks and votes come late. */
function overloadHint({ nodes }: Snapshot): string {
  const { host, loadPerCore = 0 } = nodes.find(({ report }) => (report.loadPerCore ?? 0) >= OVERLOAD)?.report ?? {};
  return host
    ? ` The machine ${host} is overloaded, with a load of ${Math.round(loadPerCore)} for each core, so blocks and votes come late.`
    : "";
}

/** The last resort: what the chain itself shows. */
function causeFromBlocks(snapshot: Snapshot): StallCause {
  const { slot, head, justified, tree } = snapshot;
  const fix = rejectionAdvice();
  if (slot - head.slot >= LAG_WITH_CAUSE) return { cause: `no block has come since slot ${head.slot}.`, fix };
  const empty = emptySlots(snapshot);
  const idle = proposersOf(
    snapshot,
    empty.filter((past) => !tree.hasBlockIn(past)),
  );
  if (idle.length > 0) {
    return {
      nodes: namesOf(idle),
      cause: `${subject(idle)} online but proposed no block lately, and may not be voting.`,
      fix: `Just after a pause, wait a few slots. Otherwise see ${logsCommand(idle)}.`,
    };
  }
  const late = proposersOf(snapshot, empty);
  if (late.length > 0) {
    return {
      nodes: namesOf(late),
      cause: `the chain passes over blocks of ${named(late)}, which may come too late.`,
      fix: `Check the load${late.some(mayHaveWrongClock) ? " and the clock" : ""} there, and see ${logsCommand(late)}.`,
    };
  }
  return { cause: `blocks come, but nothing was justified after slot ${justified.slot}.`, fix };
}

function hasJustRecovered(snapshot: Snapshot, lastTroubleSlot: number): boolean {
  const { slot, nodes } = snapshot;
  const since = slot - RECOVERY_SLOTS;
  const online = nodes.filter(({ chain }) => chain);
  if (lastTroubleSlot > since || online.some((observed) => joinedAtSlot(snapshot, observed) > since)) return true;
  // Without history: two thirds vote for a fresh block, and a validator that is online now missed its turn lately.
  const areVotesBack = online.some(({ chain }) => (chain?.safeSlot ?? 0) >= slot - LAG_WITH_CAUSE);
  return areVotesBack && proposersOf(snapshot, emptySlots(snapshot)).length > 0;
}

/** The recent slots in which the head's chain has no block. */
function emptySlots({ slot, headChain: { slots: filled } }: Snapshot): number[] {
  const recent = Array.from({ length: RECOVERY_SLOTS - 1 }, (_, index) => slot - 1 - index);
  return recent.filter((past) => filled.size > 0 && !filled.has(past));
}

/** The nodes that are online now, and whose turn it was in one of these slots. */
function proposersOf({ nodes, quorum }: Snapshot, slots: readonly number[]): Observed[] {
  const turns = new Set(slots.map((past) => past % quorum.total));
  return nodes.filter(({ chain, node }) => chain && node.validators.some((index) => turns.has(index)));
}
