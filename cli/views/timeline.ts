import { plural } from "../../base/wording.ts";
import type { SlotRecord, Timeline } from "../../monitor/timeline/record.ts";
import { deepestReorg, delaysOf, resolutionOf, spread, summarize } from "../../monitor/timeline/summary.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

const BLOCK_STYLE = { proposed: "green", missed: "red", orphaned: "yellow", unknown: "dim" } as const;

const millis = (ms: number | null): string => (ms === null ? "-" : `${ms} ms`);

function slotRow(record: SlotRecord): (string | number)[] {
  const { medianDelayMs, worstDelayMs } = spread(delaysOf(record).map(([, ms]) => ms));
  const reorged = new Set(record.reorgs.map(({ node }) => node));
  const who = reorged.size > 2 ? plural(reorged.size, "node") : [...reorged].join(", ");
  return [
    record.slot,
    record.proposer?.node ?? "-",
    paint(BLOCK_STYLE[record.block], record.block),
    Object.keys(record.seen).length,
    millis(medianDelayMs),
    millis(worstDelayMs),
    record.justified ?? "-",
    record.finalized ?? "-",
    reorged.size > 0 ? `depth ${deepestReorg(record)} on ${who}` : "",
  ];
}

/** The last `shown` slots, then the summary of all. */
export function formatTimeline(timeline: Timeline, shown: number): string {
  const { slots } = timeline;
  const resolution = resolutionOf(timeline);
  const clients = summarize(timeline).map((row) => [
    row.client,
    row.proposals,
    row.missed,
    row.orphaned,
    millis(row.medianDelayMs),
    millis(row.worstDelayMs),
    row.reorgs,
  ]);
  return [
    formatTable(
      ["SLOT", "PROPOSER", "BLOCK", "SEEN BY", "MEDIAN", "WORST", "JUSTIFIED", "FINALIZED", "REORGS"],
      slots.slice(-shown).map(slotRow),
    ),
    "",
    `Slots ${slots[0]?.slot} to ${slots.at(-1)?.slot}, by client:`,
    formatTable(["CLIENT", "PROPOSALS", "MISSED", "ORPHANED", "MEDIAN DELAY", "WORST DELAY", "REORGS"], clients),
    ...(resolution === null
      ? []
      : [
          "",
          `Delays count from the slot's start, at a resolution of ${resolution} ms: a block came up to that much earlier.`,
        ]),
  ].join("\n");
}
