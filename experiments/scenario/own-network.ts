import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { type Context, uninterruptible } from "../../devnet/context.ts";
import { planStart, prepareStart, startNodes } from "../../devnet/lifecycle/start.ts";
import { stopNodes } from "../../devnet/lifecycle/stop.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import type { Started } from "../../devnet/runners/runner.ts";
import { readRecord } from "../../devnet/state/record.ts";
import type { Scenario } from "./format.ts";
import { refuseTooShortKeys } from "./key-life.ts";
import { checkPrerequisites } from "./prerequisites.ts";
import { expectedNetworkOf } from "./resolve/expected-network.ts";
import { type ResolvedStep, resolveSteps } from "./resolve/steps.ts";
import { runningNetwork } from "./run.ts";

/** The scenario's steps on the network that `start` would make. It changes nothing. */
export async function stepsForNewNetwork(
  context: Context,
  scenario: Scenario,
  start: StartOptions,
): Promise<ResolvedStep[]> {
  const { network, plan, runner } = await planStart(context, start);
  const steps = resolveSteps(scenario, expectedNetworkOf(network, namesOf(plan)));
  if (network.keyLife) refuseTooShortKeys(scenario, 0, network.activeEpoch);
  await checkPrerequisites(context, scenario, runner);
  return steps;
}

/** Starts a network on a new genesis, and stops it when `work` has ended or failed. */
export async function withNewNetwork<T>(
  context: Context,
  start: StartOptions,
  work: (started: Started) => Promise<T>,
): Promise<T> {
  // A remote start asks before it wipes.
  if (readRecord(context.layout)?.deployment === "local" && (await runningNetwork(context))) {
    const reason = `Nodes of ${context.layout.networkDir} are running, and a new genesis would wipe their chain.`;
    const fix = `Leave out --generateGenesis to use them, or end them with ${suggestCommand("--stop")}.`;
    throw new SpinNodeError("already-running", { reason, fix });
  }
  const started = await startNodes(
    context,
    await prepareStart(context, { ...start, generateGenesis: true, strict: true }),
  );
  try {
    return await work(started);
  } finally {
    // Another command may have replaced this network.
    const isOurs = readRecord(context.layout)?.chain.genesisRoot === started.record.chain.genesisRoot;
    if (isOurs) await stopNodes(uninterruptible(context), ["all"]);
  }
}
