import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { htmlReport } from "../../../../experiments/scenario/report/page.ts";
import { checkReportFiles, writeReports } from "../../../../experiments/scenario/report/write.ts";
import { tempDir } from "../../../support/folders.ts";
import { failedResult, scenarioOf } from "../support.ts";

test("the CSV leaves empty what is not known, and the plot names it", async () => {
  const out = join(tempDir(), "new/folder");
  await writeReports(failedResult(), { out });
  expect(readdirSync(out)).toEqual(["load.csv", "load.svg"]);
  expect(readFileSync(join(out, "load.csv"), "utf8").split("\n")).toEqual([
    "slot,node,client,scrape,blocks,attestations,block_processing_ms,aggregate_verification_ms,attestation_verification_ms",
    "2,a_0,a,answered,0,0,0,,",
    "3,a_0,a,answered,2,8,30.5,,",
    "4,a_0,a,timed-out,,,,,",
    "",
  ]);
  expect(readFileSync(join(out, "load.svg"), "utf8")).toContain("Not reported by a");
});

test("the chart's line breaks where the head is not known, and a run without samples still draws", () => {
  expect(/class="series head" d="(.*?)"/.exec(htmlReport(failedResult()))[1].replaceAll(/[^A-Z]/g, "")).toBe("MHLHMH");
  expect(htmlReport({ ...failedResult(), samples: [], steps: [] })).not.toMatch(/NaN|Infinity|undefined/);
});

test("a report that could not be written, or would overwrite the scenario, is refused beforehand", () => {
  const dir = tempDir({ "s.yaml": "" });
  const scenario = { ...scenarioOf("measure: { for: 1 }"), file: join(dir, "s.yaml") };
  const checking = (files) => () => checkReportFiles(scenario, files);
  expect(checking({ junit: dir })).toThrow("it is a folder");
  expect(checking({ out: scenario.file })).toThrow("s.yaml is not a folder");
  expect(checking({ report: scenario.file })).toThrow("it is the scenario or another report");
  expect(checking({ report: join(dir, "a/b.html"), out: dir })).not.toThrow();
});
