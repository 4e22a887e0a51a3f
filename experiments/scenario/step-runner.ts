import { SpinNodeError } from "../../base/errors.ts";
import { type Reporter, silentReporter } from "../../base/reporter.ts";
import type { Context } from "../../devnet/context.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { namesOf } from "../../devnet/plan/service.ts";
import type { MonitoredNetwork } from "../../monitor/target.ts";
import { awaitExpectation } from "./expect.ts";
import { runningOf } from "./expected-network.ts";
import { Faults } from "./faults.ts";
import { describeUnreported, Meter, measureFor, outcomeOf } from "./measure.ts";
import type { FittedStep } from "./resolve-steps.ts";
import type { Measurement, Outcome, StepResult } from "./result.ts";
import { Watch } from "./watch.ts";

export type StepHeading = Pick<StepResult, "number" | "line" | "kind" | "title">;

export interface StepHooks {
  onStepStart?(step: StepHeading): void;
  /** What a step has to say on the way. */
  onNote?(note: string, isWarning: boolean): void;
  onStepEnd?(step: StepResult): void;
}

/** Carries out the steps of one run, and holds what they share. */
export class StepRunner {
  readonly watch: Watch;
  readonly faults: Faults;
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
    this.faults = new Faults({ ...context, reporter }, network);
    this.#signal = context.signal;
    this.#hooks = hooks;
  }

  async step(step: FittedStep, heading: StepHeading): Promise<StepResult> {
    const startedAt = Date.now();
    this.#hooks.onStepStart?.(heading);
    for (const caveat of step.caveats) this.#note(caveat, true);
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

  async #perform({ action, cast }: FittedStep): Promise<Outcome> {
    const { watch } = this;
    const alive = namesOf(runningOf(cast));
    this.#signal?.throwIfAborted();
    if (action.kind === "expect") {
      // The time limit depends on how far finality is behind.
      if (!watch.latest) await watch.until([], () => true);
      return awaitExpectation(watch, action, { cast, isAfterFault: this.#isAfterFault });
    }
    if (action.kind === "wait") {
      const end = watch.slotAt() + action.slots;
      await watch.until(alive, () => watch.slotAt() >= end);
      return {};
    }
    if (action.kind === "measure") {
      const meter = new Meter(
        watch,
        cast.nodes.filter(({ name }) => action.nodes.includes(name)),
      );
      // What was measured before a failure is kept.
      await measureFor(watch, meter, action.slots, alive).finally(() =>
        this.measurements.push(meter.measurement(action.saveAs)),
      );
      const measurement = meter.measurement(action.saveAs);
      for (const note of describeUnreported(measurement)) this.#note(note, true);
      return outcomeOf(measurement);
    }
    this.#isAfterFault = true;
    await watch.during(this.faults.make(action));
    return {};
  }

  #note(note: string, isWarning: boolean): void {
    this.#notes.push(note);
    this.#hooks.onNote?.(note, isWarning);
  }
}
