// The steps of action.yml. The inputs are in INPUT_* variables.
import { basename, join } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { readRecord } from "../../devnet/state/record.ts";
import { writeFiles } from "../../experiments/report-files.ts";
import { compareStep, matrixStep } from "../action/experiments.ts";
import { addSummary, annotateError, setOutputs, withoutCommands } from "../action/github.ts";
import { type Inputs, readInputs } from "../action/inputs.ts";
import { keyCacheOf, networkContext, newWorkDir } from "../action/network.ts";
import { summaryOf } from "../action/summary.ts";
import { runTest } from "../action/test-run.ts";
import { print } from "../output.ts";
import { newProgram } from "../program.ts";
import { runCommandLine } from "../run-command-line.ts";

async function runDevnet(inputs: Inputs, workDir: string): Promise<void> {
  const results = join(workDir, "results");
  const context = await networkContext(inputs, workDir);
  const outcome = await withoutCommands(() => runTest(context, inputs, results));
  const { failure, status, scenario, bundle } = outcome;
  addSummary(summaryOf(outcome));
  setOutputs({
    finalized: status?.finalized.slot,
    verdict: failure === undefined ? "passed" : "failed",
    bundle,
    results: bundle || scenario ? results : undefined,
    "artifact-name": basename(workDir),
    // A cache entry can never be replaced, so save the keys only if a launch has shown that they are complete.
    "has-keys": String(readRecord(context.layout) !== undefined),
  });
  if (failure === undefined) return print(`Passed, with slot ${status?.finalized.slot ?? 0} finalized.`);
  annotateError(failure);
  process.exitCode = 1;
}

async function runExperiment(inputs: Inputs, workDir: string): Promise<void> {
  const results = join(workDir, "results");
  const experiment = inputs.command === "matrix" ? matrixStep : compareStep;
  const { verdict, report, failure, bundle } = await withoutCommands(() => experiment(inputs, results));
  await writeFiles([[join(results, "report.md"), report]]);
  addSummary(report);
  setOutputs({ verdict, bundle, results, "artifact-name": basename(workDir) });
  if (failure === undefined) return;
  annotateError(failure);
  process.exitCode = 1;
}

const run = (inputs: Inputs): Promise<void> =>
  (inputs.command === "devnet" ? runDevnet : runExperiment)(inputs, newWorkDir());

/** A matrix and a comparison make short keys, which take less time than GitHub's cache. */
const plan = async (inputs: Inputs): Promise<void> =>
  setOutputs(inputs.command === "devnet" ? await keyCacheOf(inputs) : {});

const step = (work: (inputs: Inputs) => Promise<void>) => async (): Promise<void> => {
  try {
    await work(readInputs(process.env));
  } catch (error) {
    annotateError(messageOf(error));
    throw error;
  }
};

const program = newProgram("spin-node-action");
program.command("plan").action(step(plan));
program.command("run").action(step(run));
await runCommandLine(program);
