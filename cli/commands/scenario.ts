import { type Command, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import { titleOf } from "../../experiments/scenario/describe.ts";
import type { Scenario } from "../../experiments/scenario/format.ts";
import { loadScenario, shippedScenarios } from "../../experiments/scenario/load.ts";
import { stepsForNewNetwork, withNewNetwork } from "../../experiments/scenario/own-network.ts";
import { checkReportFiles, type ReportFiles, writeReports } from "../../experiments/scenario/report/write.ts";
import type { ResolvedStep } from "../../experiments/scenario/resolve/steps.ts";
import { runningNetwork, runScenario, stepsForRunningNetwork } from "../../experiments/scenario/run.ts";
import { contextFor } from "../context.ts";
import { absolutePath, sudoOption } from "../flags/launch-options.ts";
import { bothSpellings, jsonOption, networkDirOption } from "../flags/options.ts";
import { type RunFlags, startFlags } from "../flags/start-flags.ts";
import { print, printJson } from "../output.ts";
import { startOptions } from "../run/run.ts";
import { formatPlan } from "../views/plan.ts";
import { showPlan, showResult, stepPrinter } from "../views/scenario.ts";
import { formatTable } from "../views/table.ts";

type Flags = RunFlags & ReportFiles;

export default function scenarioCommand(command: Command): void {
  const path = (flag: string, description: string): Option => new Option(flag, description).argParser(absolutePath);
  command
    .argument("[name|file]", `a scenario file, or one of: ${shippedScenarios().join(", ")}`)
    .addOption(bothSpellings("--generateGenesis", "start a new network for the scenario, and stop it afterwards"))
    .addOption(path("--junit <file>", "write the steps as JUnit XML"))
    .addOption(path("--report <file>", "write an HTML page with the steps on a chart of the slots"))
    .addOption(path("--out <dir>", "the folder for the CSV and the plot of a measure step (the working directory)"))
    .option("--dry-run", "check the scenario and show its steps on this network; change nothing")
    .addOption(networkDirOption())
    .addOption(sudoOption("run nft, and reach the Docker engine, through sudo"))
    .addOption(jsonOption());
  const forStart = startFlags();
  for (const option of forStart) command.addOption(option.helpGroup("With --generateGenesis:"));

  command.action(async (nameOrFile: string | undefined, flags: Flags) => {
    if (nameOrFile === undefined) return list(flags);
    const startFlag = forStart.find((option) => command.getOptionValueSource(option.attributeName()) === "cli");
    if (startFlag && !flags.generateGenesis) {
      throw new SpinNodeError("invalid-usage", {
        reason: `${startFlag.flags.split(/[ ,]/)[0]} only applies to a new network.`,
        fix: "Add --generateGenesis, or leave it out to use the running one.",
      });
    }
    const scenario = await loadScenario(nameOrFile, process.cwd());
    const files = { junit: flags.junit, report: flags.report, out: flags.out ?? process.cwd() };
    checkReportFiles(scenario, files);
    const context = contextFor(flags);
    if (flags.dryRun) return dryRun(await plan(context, scenario, flags), flags);
    if (!flags.generateGenesis) return runAndReport(context, scenario, flags, files);
    const start = newNetwork(flags);
    await stepsForNewNetwork(context, scenario, start);
    await withNewNetwork(context, start, (started) => {
      print(`${formatPlan(started)}\n`);
      return runAndReport(context, scenario, flags, files);
    });
    print(`Stopped the network. ${suggestCommand("logs")} still shows its output.`);
  });
}

const newNetwork = (flags: Flags): StartOptions => startOptions({ node: ["all"], ...flags, generateGenesis: true });

async function plan(context: Context, scenario: Scenario, flags: Flags): Promise<ResolvedStep[]> {
  if (!flags.generateGenesis) {
    const network = await runningNetwork(context);
    if (network) return stepsForRunningNetwork(context, scenario, network);
    print("Nothing is running, so these are the steps on a new network of the config.");
  }
  return stepsForNewNetwork(context, scenario, newNetwork(flags));
}

async function runAndReport(context: Context, scenario: Scenario, flags: Flags, files: ReportFiles): Promise<void> {
  const result = await runScenario(context, scenario, { ...stepPrinter, leaveFaults: flags.generateGenesis });
  showResult(result);
  if (!result.passed) process.exitCode = 1;
  if (flags.json) printJson(result);
  const written = await writeReports(result, files);
  if (written.length > 0) print(`Wrote ${listed(written)}`);
}

function dryRun(steps: readonly ResolvedStep[], { json }: Flags): void {
  showPlan(steps);
  if (json)
    printJson({
      steps: steps.map((step, place) => ({
        number: place + 1,
        line: step.line,
        kind: step.action.kind,
        title: titleOf(step),
      })),
    });
}

async function list({ json }: Flags): Promise<void> {
  const loaded = await Promise.all(shippedScenarios().map((name) => loadScenario(name, process.cwd())));
  const scenarios = loaded.map(({ name, description = "", file }) => ({ name, description, file }));
  print(
    formatTable(
      ["SCENARIO", "WHAT IT DOES"],
      scenarios.map(({ name, description }) => [name, description.split(". ")[0] ?? ""]),
    ),
  );
  print(
    `\nRun one, as in ${suggestCommand("scenario", "stall-and-recover")}. With --generateGenesis it starts the network, and stops it afterwards.`,
  );
  if (json) printJson({ scenarios });
}
