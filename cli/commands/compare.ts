import type { Command } from "commander";
import { comparisonReport } from "../../experiments/compare/report.ts";
import { type CompareRequest, compareBuilds } from "../../experiments/compare/run.ts";
import { checkWritable, writeFiles } from "../../experiments/report-files.ts";
import { compareOptions, compareRequest } from "../flags/compare-options.ts";
import { type TrialFlags, trialOptions, trialSettings } from "../flags/trial-options.ts";
import { print, printJson } from "../output.ts";
import { formatComparison } from "../views/compare.ts";

export default function compareCommand(command: Command): void {
  const required = ["client", "baseline", "candidate"];
  for (const option of compareOptions())
    command.addOption(option.makeOptionMandatory(required.includes(option.name())));
  for (const option of trialOptions("a build to finalize")) command.addOption(option);

  command.action(async (flags: CompareRequest & TrialFlags) => {
    checkWritable([flags.report]);
    const comparison = await compareBuilds(trialSettings(flags), compareRequest(flags));
    print(`\n${formatComparison(comparison)}`);
    if (comparison.verdict === "regression" || comparison.interrupted) process.exitCode = 1;
    if (flags.json) printJson(comparison);
    for (const file of await writeFiles([[flags.report, comparisonReport(comparison)]])) print(`Wrote ${file}`);
  });
}
