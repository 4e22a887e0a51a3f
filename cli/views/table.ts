import { stripVTControlCharacters } from "node:util";
import { paint } from "../output.ts";

const widthOf = (cell: string): number => stripVTControlCharacters(cell).length;

/** Left-aligned columns under a dim header. Cells may be painted. */
export function formatTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const cells = [header, ...rows.map((row) => row.map(String))];
  const widths = header.map((_, column) => Math.max(...cells.map((row) => widthOf(row[column] ?? ""))));
  const pad = (cell: string, column: number): string => cell + " ".repeat((widths[column] ?? 0) - widthOf(cell));
  const [head = "", ...body] = cells.map((row) => row.map(pad).join("  ").trimEnd());
  return [paint("dim", head), ...body].join("\n");
}
