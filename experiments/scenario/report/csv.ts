import { type Measurement, QUANTITIES } from "../result.ts";

const COLUMNS = ["slot", "node", "client", "scrape", ...QUANTITIES] as const;

/** No cell needs quoting, or could be taken for a formula: names are letters, digits, "_", "." and "-". */
export function measurementCsv({ rows }: Measurement): string {
  const lines = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => row[column] ?? ""))];
  return lines.map((cells) => `${cells.join(",")}\n`).join("");
}
