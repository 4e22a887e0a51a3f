import type { Timeline } from "../../monitor/timeline/record.ts";
import { deepestReorg } from "../../monitor/timeline/summary.ts";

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
