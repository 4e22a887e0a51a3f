import { join } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { readLastRun } from "../../devnet/bundle/last-run.ts";
import { writeBundle } from "../../devnet/bundle/write.ts";
import { type Context, uninterruptible } from "../../devnet/context.ts";
import type { Scenario } from "../../experiments/scenario/format.ts";
import { loadScenario } from "../../experiments/scenario/load.ts";
import { writeReports } from "../../experiments/scenario/report/write.ts";
import { describeFailure, type ScenarioResult } from "../../experiments/scenario/result.ts";
import { runScenario } from "../../experiments/scenario/run.ts";
import { startDevnet } from "../../library/start.ts";
import type { Devnet, Status } from "../../library/types.ts";
import { DEFAULT_WAIT_SECONDS } from "../../monitor/wait.ts";
import { print, printWarning } from "../output.ts";
import { stepPrinter } from "../views/scenario.ts";
import type { Inputs } from "./inputs.ts";
import { devnetOptionsOf } from "./network.ts";

export interface TestResult {
  /** Why it failed, without secrets. Absent when it passed. */
  failure?: string;
  status?: Status;
  scenario?: ScenarioResult;
  bundle?: string;
}

/** Starts the network, waits for the slot, runs the scenario and stops. Files go into `resultsDir`. */
export async function runTest(context: Context, inputs: Inputs, resultsDir: string): Promise<TestResult> {
  const scenario = inputs.scenario === undefined ? undefined : await loadScenario(inputs.scenario, context.cwd);
  const outcome: TestResult = {};
  let devnet: Devnet | undefined;
  try {
    devnet = await start(context, inputs);
    const slot = inputs.finalized ?? (scenario ? undefined : 1);
    if (slot !== undefined) {
      print(`Waiting for slot ${slot} to be finalized…`);
      await devnet.waitForFinality({ slot, timeoutMs: (inputs.timeout ?? DEFAULT_WAIT_SECONDS) * 1000 });
    }
    if (scenario) outcome.scenario = await runAndReport(context, scenario, resultsDir);
    if (outcome.scenario?.passed === false) outcome.failure = describeFailure(outcome.scenario);
  } catch (error) {
    outcome.failure = messageOf(error);
  }
  try {
    outcome.status = await devnet?.status().catch(() => undefined);
    if (outcome.failure !== undefined) await addBundle(uninterruptible(context), outcome, outcome.failure, resultsDir);
  } finally {
    await devnet?.stop();
  }
  return outcome;
}

function start({ layout, signal, variables }: Context, inputs: Inputs): Promise<Devnet> {
  return startDevnet(
    {
      ...devnetOptionsOf(inputs),
      networkDir: layout.networkDir,
      // It records the timeline for the bundle.
      checkpointServer: true,
      signal,
      onMessage: (message, level) => (level === "warning" ? printWarning(message) : print(message)),
    },
    variables,
  );
}

async function runAndReport(context: Context, scenario: Scenario, out: string): Promise<ScenarioResult> {
  const result = await runScenario(context, scenario, { ...stepPrinter, leaveFaults: true });
  await writeReports(result, { junit: join(out, "junit.xml"), report: join(out, "report.html"), out });
  return result;
}

async function addBundle(context: Context, outcome: TestResult, failure: string, resultsDir: string): Promise<void> {
  try {
    // The failure may quote a node's last lines.
    outcome.failure = (await readLastRun(context)).scrub(failure);
    outcome.bundle = (await writeBundle(context, join(resultsDir, "bundle.tar.gz"))).file;
  } catch (error) {
    printWarning(`There is no bundle: ${messageOf(error)}`);
  }
}
