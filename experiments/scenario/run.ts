import { SpinNodeError } from "../../base/errors.ts";
import type { Context } from "../../devnet/context.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { runnerFor } from "../../devnet/runners/table.ts";
import { isUp } from "../../devnet/state/observed.ts";
import { summarizeLogs } from "../../devnet/triage/network.ts";
import type { MonitoredNetwork } from "../../monitor/target.ts";
import { titleOf } from "./describe.ts";
import type { Scenario } from "./format.ts";
import { refuseTooShortKeys } from "./key-life.ts";
import { checkPrerequisites } from "./prerequisites.ts";
import { type ResolvedStep, resolveSteps } from "./resolve/steps.ts";
import type { ScenarioResult, StepResult } from "./result.ts";
import { type StepHooks, StepRunner } from "./step-runner.ts";

export interface ScenarioOptions extends StepHooks {
  /** For a network that is about to be stopped anyway. */
  readonly leaveFaults?: boolean;
}

/**
 * Runs a scenario on the running network. It throws only before the first step. After that a failure, or an abort of
 * the context's signal, is in the result, and the faults that the scenario made are undone.
 */
export async function runScenario(
  context: Context,
  scenario: Scenario,
  options: ScenarioOptions = {},
): Promise<ScenarioResult> {
  const network = await runningNetwork(context);
  if (!network) {
    const fix = "Start it first, or add --generateGenesis to start one for this scenario.";
    throw new SpinNodeError("not-running", { reason: `Nothing is running from ${context.layout.networkDir}.`, fix });
  }
  const plan = await stepsForRunningNetwork(context, scenario, network);
  const startedAt = new Date();
  const run = new StepRunner(context, network, options);
  const steps: StepResult[] = [];
  let logSummary: string | undefined;
  let cleanUp: ScenarioResult["cleanUp"] = [];
  try {
    for (const [place, step] of plan.entries()) {
      const heading = { number: place + 1, line: step.line, kind: step.action.kind, title: titleOf(step) };
      const allPassed = steps.every(({ status }) => status === "passed");
      steps.push(allPassed ? await run.step(step, heading) : { ...heading, status: "skipped", seconds: 0, notes: [] });
    }
    // Before the clean-up, which restarts nodes.
    if (steps.some(({ failure }) => failure && failure !== "interrupted")) logSummary = await summarizeLogs(context);
  } finally {
    run.watch.close();
    if (!options.leaveFaults) cleanUp = await run.faults.undoAll();
  }
  const failure = steps.find((step) => step.failure)?.failure;
  return {
    name: scenario.name,
    description: scenario.description,
    file: scenario.file,
    network: network.name,
    passed: !failure && cleanUp.every(({ error }) => !error),
    startedAt: startedAt.toISOString(),
    seconds: (Date.now() - startedAt.getTime()) / 1000,
    secondsPerSlot: network.secondsPerSlot,
    nodes: network.nodes.map(({ name, isAggregator, validators }) => ({
      name,
      isAggregator,
      validators: validators.length,
    })),
    steps,
    findings: failure && failure !== "interrupted" ? (run.watch.latest?.status.findings ?? []) : [],
    logSummary,
    cleanUp,
    samples: run.watch.samples,
    measurements: run.measurements,
  };
}

/** The scenario's steps on a running network. It changes nothing. */
export async function stepsForRunningNetwork(
  context: Context,
  scenario: Scenario,
  network: MonitoredNetwork,
): Promise<ResolvedStep[]> {
  const steps = resolveSteps(scenario, network);
  const slot = Math.max(0, Math.floor((Date.now() / 1000 - network.genesisTime) / network.secondsPerSlot));
  if (network.hasKeyLife) refuseTooShortKeys(scenario, slot, network.activeEpoch);
  await checkPrerequisites(context, scenario, runnerFor(context));
  return steps;
}

export async function runningNetwork({ layout }: Context): Promise<MonitoredNetwork | undefined> {
  const network = await networkSource(layout)();
  return network?.nodes.some(isUp) ? network : undefined;
}
