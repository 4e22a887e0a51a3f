import { plural } from "../../base/wording.ts";
import type { SlotRecord, Timeline } from "../../monitor/timeline/record.ts";
import type { Delays } from "../../monitor/timeline/summary.ts";
import {
  deepestReorg,
  delaysOf,
  medianOf,
  polledBound,
  resolutionOf,
  spread,
  summarize,
} from "../../monitor/timeline/summary.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

const BLOCK_STYLE = { proposed: "green", missed: "red", orphaned: "yellow", unknown: "dim" } as const;

const millis = (ms: number | null): string => (ms === null ? "-" : `${ms} ms`);

function delayCells({ medianDelayMs, worstDelayMs, isPolled }: Delays, resolution: number | null): string[] {
  return [medianDelayMs, worstDelayMs].map((ms) =>
    ms !== null && isPolled && resolution ? `<${polledBound(ms, resolution)} ms` : millis(ms),
  );
}

function slotRow(record: SlotRecord, resolution: number | null): (string | number)[] {
  const reorged = new Set(record.reorgs.map(({ node }) => node));
  const who = reorged.size > 2 ? plural(reorged.size, "node") : [...reorged].join(", ");
  return [
    record.slot,
    record.proposer?.node ?? "-",
    paint(BLOCK_STYLE[record.block], record.block),
    Object.keys(record.seen).length,
    ...delayCells(spread(delaysOf(record)), resolution),
    millis(medianOf(Object.values(record.importMs ?? {}))),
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
    ...delayCells(row, resolution),
    millis(row.medianImportMs),
    row.reorgs,
  ]);
  return [
    formatTable(
      ["SLOT", "PROPOSER", "BLOCK", "SEEN BY", "MEDIAN", "WORST", "IMPORT", "JUSTIFIED", "FINALIZED", "REORGS"],
      slots.slice(-shown).map((record) => slotRow(record, resolution)),
    ),
    "",
    `Slots ${slots[0]?.slot} to ${slots.at(-1)?.slot}, by client:`,
    formatTable(
      ["CLIENT", "PROPOSALS", "MISSED", "ORPHANED", "MEDIAN DELAY", "WORST DELAY", "IMPORT", "REORGS"],
      clients,
    ),
    ...(resolution === null
      ? []
      : [
          "",
          `Delays count from the slot's start. Those with "<" come from polling, at a resolution of ${resolution} ms.`,
          "The others, and the time of an import, come from the clients' own metrics.",
        ]),
  ].join("\n");
}
