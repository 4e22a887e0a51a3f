import { accessSync, constants, existsSync, statSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import { settleAll } from "../../../base/reporter.ts";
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

/** Finds a path that cannot be written before the run, not after it. */
export function checkReportFiles({ file, steps }: Scenario, { junit, report, out }: ReportFiles): void {
  const saved = steps.flatMap(({ action }) =>
    out && action.kind === "measure" ? [".csv", ".svg"].map((ending) => join(out, action.saveAs + ending)) : [],
  );
  const paths = [junit, report, ...saved].filter((path) => path !== undefined);
  for (const [place, path] of paths.entries()) {
    const isTaken = path === file || paths.indexOf(path) !== place;
    const cause = isTaken ? "it is the scenario or another report" : whyUnwritable(path);
    if (cause)
      throw new SpinNodeError("invalid-usage", {
        reason: `${path} cannot be written: ${cause}.`,
        fix: "Choose another path.",
      });
  }
}

function whyUnwritable(path: string): string | undefined {
  let nearest = path;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  const isFolder = statSync(nearest).isDirectory();
  if (nearest === path ? isFolder : !isFolder) return isFolder ? "it is a folder" : `${nearest} is not a folder`;
  try {
    accessSync(nearest, constants.W_OK);
    return undefined;
  } catch {
    return `your user may not change ${nearest}`;
  }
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
  const write = async ([path, text]: [string, string]): Promise<string> => {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
    return path;
  };
  return settleAll([...files].map(write));
}
