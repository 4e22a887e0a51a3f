import { join } from "node:path";
import { checkWritable, writeFiles } from "../../report-files.ts";
import type { Scenario } from "../format.ts";
import type { ScenarioResult } from "../result.ts";
import { measurementCsv } from "./csv.ts";
import { junitReport } from "./junit.ts";
import { htmlReport } from "./page.ts";
import { measurementPlot } from "./plot.ts";

/** Absolute paths. Missing folders are made. */
export interface ReportFiles {
  readonly junit?: string;
  readonly report?: string;
  /** The folder for each measurement's CSV and plot. */
  readonly out?: string;
}

export function checkReportFiles({ file, steps }: Scenario, { junit, report, out }: ReportFiles): void {
  const saved = steps.flatMap(({ action }) =>
    out && action.kind === "measure" ? [".csv", ".svg"].map((ending) => join(out, action.saveAs + ending)) : [],
  );
  checkWritable([junit, report, ...saved], file);
}

/** Returns the paths that it wrote. */
export function writeReports(result: ScenarioResult, { junit, report, out }: ReportFiles): Promise<string[]> {
  const files = new Map<string, string>();
  if (junit) files.set(junit, junitReport(result));
  if (report) files.set(report, htmlReport(result));
  for (const measurement of result.measurements) {
    if (!out) break;
    files.set(join(out, `${measurement.name}.csv`), measurementCsv(measurement));
    files.set(join(out, `${measurement.name}.svg`), `${measurementPlot(measurement).text}\n`);
  }
  return writeFiles(files);
}
