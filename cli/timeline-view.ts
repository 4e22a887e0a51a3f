import { plural } from "../config/wording.ts";
import type { SlotRecord, Timeline } from "../monitor/timeline/record.ts";
import { delaysOf, resolutionOf, spread, summarize } from "../monitor/timeline/summary.ts";
import { paint } from "./output.ts";
import { formatTable } from "./table.ts";

const BLOCK_STYLE = { proposed: "green", missed: "red", orphaned: "yellow", unknown: "dim" } as const;

const millis = (ms: number | null): string => (ms === null ? "-" : `${ms} ms`);
const deepestReorg = ({ reorgs }: SlotRecord): number => Math.max(0, ...reorgs.map(({ depth }) => depth));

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

function csvField(value: string | number | null | undefined): string {
  // A spreadsheet would run a name that starts like a formula.
  const text = typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${value}` : String(value ?? "");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A row for each slot, with a column of delays for each node. An unknown value is empty. */
export function timelineCsv({ nodes, slots }: Timeline): string {
  const header = "slot,proposer,proposer_index,block,root,head,justified,finalized,reorgs,reorg_depth,resolution_ms";
  const rows = slots.map((record) => [
    record.slot,
    record.proposer?.node,
    record.proposer?.validator,
    record.block,
    record.root,
    record.head,
    record.justified,
    record.finalized,
    record.reorgs.length,
    deepestReorg(record),
    record.resolutionMs,
    ...nodes.map(({ name }) => (Object.hasOwn(record.seen, name) ? record.seen[name] : null)),
  ]);
  const columns = [...header.split(","), ...nodes.map(({ name }) => `${name}_ms`)];
  return [columns, ...rows].map((row) => row.map(csvField).join(",")).join("\n");
}
