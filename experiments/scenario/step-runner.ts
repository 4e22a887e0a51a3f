import { SpinNodeError } from "../../base/errors.ts";
import { type Reporter, silentReporter } from "../../base/reporter.ts";
import type { Context } from "../../devnet/context.ts";
import { FaultLog } from "../../devnet/faults/log.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import type { RestartOptions } from "../../devnet/lifecycle/restart.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { MonitoredNetwork } from "../../monitor/target.ts";
import { waitForExpectation } from "./expect/wait.ts";
import type { FaultStep, Names, Restart } from "./format.ts";
import { Meter, measureFor, measurementNotes, outcomeOf } from "./measure.ts";
import { runningOf } from "./resolve/expected-network.ts";
import type { ResolvedStep } from "./resolve/steps.ts";
import type { Measurement, Outcome, StepResult } from "./result.ts";
import { Watch } from "./watch.ts";

export type StepHeading = Pick<StepResult, "number" | "line" | "kind" | "title">;

export interface StepHooks {
  onStepStart?(step: StepHeading): void;
  /** A message of the step that is running. */
  onNote?(note: string, isWarning: boolean): void;
  onStepEnd?(step: StepResult): void;
}

/** Carries out the steps of one run, and holds what they share. */
export class StepRunner {
  readonly watch: Watch;
  readonly faults: FaultLog;
  readonly measurements: Measurement[] = [];
  readonly #signal: AbortSignal | undefined;
  readonly #hooks: StepHooks;
  readonly #notes: string[] = [];
  #isAfterFault = false;

  constructor(context: Context, network: MonitoredNetwork, hooks: StepHooks) {
    const reporter: Reporter = {
      ...silentReporter,
      info: (note) => this.#note(note, false),
      warn: (note) => this.#note(note, true),
    };
    this.watch = new Watch(networkSource(context.layout), network, context.signal);
    this.faults = new FaultLog({ ...context, reporter }, network);
    this.#signal = context.signal;
    this.#hooks = hooks;
  }

  async step(step: ResolvedStep, heading: StepHeading): Promise<StepResult> {
    const startedAt = Date.now();
    this.#hooks.onStepStart?.(heading);
    for (const warning of step.warnings) this.#note(warning, true);
    const outcome = await this.#perform(step).catch((error): Outcome => {
      if (this.#signal?.aborted) return { failure: "interrupted" };
      if (!(error instanceof SpinNodeError)) throw error;
      return { failure: "error", seen: error.message };
    });
    const slotAt = (ms?: number): number => Number(this.watch.slotAt(ms).toFixed(2));
    const result: StepResult = {
      ...heading,
      status: outcome.failure ? "failed" : "passed",
      ...outcome,
      slots: { from: slotAt(startedAt), to: slotAt() },
      seconds: (Date.now() - startedAt) / 1000,
      notes: this.#notes.splice(0),
    };
    this.#hooks.onStepEnd?.(result);
    return result;
  }

  async #perform({ action, network }: ResolvedStep): Promise<Outcome> {
    const { watch } = this;
    const alive = namesOf(runningOf(network));
    this.#signal?.throwIfAborted();
    if (action.kind === "expect") {
      // The time limit depends on how far finality is behind.
      if (!watch.latest) await watch.until([], () => true);
      return waitForExpectation(watch, action, { network, isAfterFault: this.#isAfterFault });
    }
    if (action.kind === "wait") {
      const end = watch.slotAt() + action.slots;
      await watch.until(alive, () => watch.slotAt() >= end);
      return {};
    }
    if (action.kind === "measure") {
      const meter = new Meter(
        watch,
        network.nodes.filter(({ name }) => action.nodes.includes(name)),
      );
      // What was measured before a failure is kept.
      await measureFor(watch, meter, action.slots, alive).finally(() =>
        this.measurements.push(meter.measurement(action.saveAs)),
      );
      const measurement = meter.measurement(action.saveAs);
      for (const note of measurementNotes(measurement)) this.#note(note, true);
      return outcomeOf(measurement);
    }
    this.#isAfterFault = true;
    await watch.during(this.#runFault(action));
    return {};
  }

  #runFault(step: FaultStep<Names, readonly Names[]>): Promise<void> {
    if (step.kind === "heal") return this.faults.setPartition(undefined);
    if (step.kind === "partition") return this.faults.setPartition(step.groups);
    return this.faults.changeNodes(step.kind, step.nodes, step.kind === "restart" ? restartOptions(step) : undefined);
  }

  #note(note: string, isWarning: boolean): void {
    this.#notes.push(note);
    this.#hooks.onNote?.(note, isWarning);
  }
}

function restartOptions({ nodes, rolling, fromCheckpoint, image, binary }: Restart<Names>): RestartOptions {
  const forEach = (program?: string): Record<string, string> | undefined =>
    program === undefined ? undefined : Object.fromEntries(nodes.map((name) => [name, program]));
  return { rolling, fromCheckpoint, choices: { image: forEach(image), binary: forEach(binary) } };
}
