// What each view shows. None of it grows with the length of the run.
import { groupBy } from "../../../base/collections.ts";
import type {
  ForkBranch,
  ForksDetail,
  OverviewDetail,
  PageNetwork,
  SlotDetail,
  SlotSpan,
  TimelineDetail,
  Turns,
} from "../../page-contract.ts";
import { gridSlots } from "../../page-contract.ts";
import type { Snapshot } from "../../snapshot.ts";
import { resolutionOf } from "../../timeline/summary.ts";
import { liveBranches, MAX_BRANCH_BLOCKS, recordedBranches } from "./branches.ts";
import type { SlotSummary, Slots } from "./slot-index.ts";

export interface Run {
  readonly network: PageNetwork;
  readonly slots: Slots;
  /** Absent for a finished run. */
  readonly snapshot?: Snapshot;
}

const MAX_POINTS = 300;
const MAX_PAST_FORKS = 200;
/** Orphans and reorgs that lie this close together belong to one fork. */
const FORK_GAP_SLOTS = 8;
/** The blocks on each side of a slot that its tree shows. */
const TREE_SLOTS = 16;

function gridRecords({ network, slots }: Run, last: number): OverviewDetail["records"] {
  const count = gridSlots(network.nodes.length);
  return slots.records(last - count + 1, Math.max(last, count));
}

function currentBranches({ network, slots, snapshot }: Run): ForkBranch[] {
  if (snapshot) return liveBranches(snapshot);
  const branchesWithin = (count: number): ForkBranch[] =>
    recordedBranches(slots.records(network.slot - count, network.slot));
  const branches = branchesWithin(2 * TREE_SLOTS).length > 0 ? branchesWithin(MAX_BRANCH_BLOCKS) : [];
  // A node ended on the latest tip that it had.
  const open = branches.flatMap((branch, index) => {
    const nodes = branch.nodes.filter(
      (name) => !branches.some(({ slot, nodes }) => slot > branch.slot && nodes.includes(name)),
    );
    return index === 0 || nodes.length > 0 ? { ...branch, nodes } : [];
  });
  return open.length > 1 ? open : [];
}

export function turnsOf(summaries: readonly SlotSummary[]): Turns {
  const turns = { proposed: 0, missed: 0, orphaned: 0 };
  for (const { block } of summaries) if (block !== "unknown") turns[block]++;
  return turns;
}

function spanOf(summaries: readonly SlotSummary[]): SlotSpan {
  const { missed, orphaned } = turnsOf(summaries);
  return {
    from: summaries[0]?.slot ?? 0,
    to: summaries.at(-1)?.slot ?? 0,
    missed,
    orphaned,
    reorgDepth: summaries.reduce((most, { reorgDepth }) => Math.max(most, reorgDepth), 0),
    lag: summaries.reduce((most, { slot, finalized }) => Math.max(most, slot - (finalized ?? slot)), 0),
  };
}

/** At most `MAX_POINTS` parts, each of the same number of slots. */
function partsOf(summaries: readonly SlotSummary[]): SlotSummary[][] {
  const length = Math.ceil(((summaries.at(-1)?.slot ?? 0) - (summaries[0]?.slot ?? 0) + 1) / MAX_POINTS);
  return [...groupBy(summaries, ({ slot }) => Math.floor(slot / length)).values()];
}

export function overviewDetail(run: Run): OverviewDetail {
  const { summaries } = run.slots;
  const byProposer = run.snapshot ? undefined : [...groupBy(summaries, ({ proposer }) => proposer ?? "")];
  return {
    kind: "overview",
    history: partsOf(summaries)
      .flatMap((part) => part.slice(-1))
      .map(({ slot, head, justified, finalized }) => [slot, head, justified, finalized]),
    records: gridRecords(run, run.network.slot),
    branches: currentBranches(run),
    turns: byProposer && Object.fromEntries(byProposer.map(([name, own]) => [name, turnsOf(own)])),
  };
}

export function timelineDetail(run: Run, slot = run.network.slot): TimelineDetail {
  const records = gridRecords(run, Math.min(slot, run.network.slot));
  return { kind: "timeline", spans: partsOf(run.slots.summaries).map(spanOf), records };
}

export function forksDetail(run: Run): ForksDetail {
  const forks: SlotSummary[][] = [];
  for (const summary of run.slots.summaries) {
    if (summary.block !== "orphaned" && summary.reorgDepth === 0) continue;
    const last = forks.at(-1);
    if (last && summary.slot - (last.at(-1)?.slot ?? 0) <= FORK_GAP_SLOTS) last.push(summary);
    else forks.push([summary]);
  }
  const past = forks.slice(-MAX_PAST_FORKS).reverse().map(spanOf);
  return { kind: "forks", branches: currentBranches(run), past, pastCount: forks.length };
}

export function slotDetail({ slots }: Run, slot: number): SlotDetail {
  const near = slots.records(slot - TREE_SLOTS, slot + TREE_SLOTS);
  const troubled = slots.summaries.filter(
    ({ block, reorgDepth }) => block === "missed" || block === "orphaned" || reorgDepth > 0,
  );
  return {
    kind: "slot",
    slot,
    record: near.find((record) => record.slot === slot),
    firstSlot: slots.summaries[0]?.slot ?? 1,
    resolutionMs: resolutionOf({ slots: near }),
    previousTrouble: troubled.findLast((summary) => summary.slot < slot)?.slot,
    nextTrouble: troubled.find((summary) => summary.slot > slot)?.slot,
    branches: recordedBranches(near),
  };
}
