import type { PageNetwork, TimelineDetail } from "../../page-contract.ts";
import type { SlotRecord } from "../../timeline/record.ts";
import { deepestReorg, delaysOf, resolutionOf, spread } from "../../timeline/summary.ts";
import { byId, type Child, show, showUnlessFocused } from "../dom.ts";
import { Grid } from "../drawings/grid.ts";
import { showStrip } from "../drawings/strip.ts";
import { delayText, keyLink, known, nodeLink, outcomeBadge, slotLink, table } from "../parts.ts";

const grid = new Grid(byId("timeline-grid"));

function slotRow(record: SlotRecord, nodeCount: number, resolutionMs: number | null): Child[] {
  const { medianDelayMs, worstDelayMs, isPolled } = spread(delaysOf(record));
  return [
    slotLink(record.slot),
    outcomeBadge(record.block),
    record.proposer ? nodeLink(record.proposer.node) : "–",
    `${Object.keys(record.seen).length} of ${nodeCount}`,
    ...[medianDelayMs, worstDelayMs].map((ms) => (ms === null ? "–" : delayText(ms, isPolled, resolutionMs))),
    known(record.justified),
    known(record.finalized),
    record.reorgs.length > 0 ? `depth ${deepestReorg(record)}` : "",
  ];
}

export function showTimeline(network: PageNetwork, { spans, records }: TimelineDetail, wanted?: number): void {
  const names = network.nodes.map(({ name }) => name);
  const range = grid.draw(network, names, records, Math.min(wanted ?? network.slot, network.slot));
  const last = Math.min(range.first + range.columns - 1, network.slot);
  showStrip(byId("strip"), spans, range);
  show(byId("timeline-title"), last < 1 ? "No slot yet" : `Slots ${known(range.first)} to ${known(last)}`);
  show(
    byId("timeline-steps"),
    keyLink("ArrowLeft", "Earlier", range.first > (spans[0]?.from ?? 1) && { kind: "timeline", slot: range.first - 1 }),
    keyLink("ArrowRight", "Later", last < network.slot && { kind: "timeline", slot: last + range.columns }),
    keyLink("l", "Latest", wanted !== undefined && { kind: "timeline" }),
  );
  const resolutionMs = resolutionOf({ slots: records });
  const shown = records.filter(({ slot }) => slot >= range.first && slot <= last).reverse();
  (wanted === undefined ? showUnlessFocused : show)(
    byId("slots"),
    table(
      ["Slot", "Block", "Proposer", "Seen by", "Median delay", "Worst delay", "Justified", "Finalized", "Reorg"],
      shown.map((record) => slotRow(record, names.length, resolutionMs)),
      3,
    ),
  );
}
