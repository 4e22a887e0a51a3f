import { COLUMNS, conclusionOf, rowOf } from "../../experiments/compare/report.ts";
import type { Comparison } from "../../experiments/compare/run.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

const COLOURS = { regression: "red", improvement: "green", "no-change": "green", inconclusive: "yellow" } as const;

export function formatComparison(comparison: Comparison): string {
  const { verdict, metrics, cause, bundle } = comparison;
  const rows = metrics.map((metric) =>
    rowOf(metric, comparison).map((cell, column) => {
      if (metric.missing) return paint("dim", cell);
      return column === COLUMNS.length - 1 ? paint(COLOURS[metric.verdict], cell) : cell;
    }),
  );
  const heads = COLUMNS.map((head) => head.toUpperCase());
  return [
    rows.length > 0 && `${formatTable(heads, rows)}\n`,
    `${paint(COLOURS[verdict], verdict)}: ${conclusionOf(comparison)}`,
    cause,
    bundle && `Bundle: ${bundle}`,
  ]
    .filter(Boolean)
    .join("\n");
}
