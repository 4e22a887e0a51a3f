import { plural } from "../../base/wording.ts";
import { titleOf } from "../../experiments/scenario/describe.ts";
import type { ResolvedStep } from "../../experiments/scenario/resolve/steps.ts";
import { describeFailure, type ScenarioResult } from "../../experiments/scenario/result.ts";
import type { StepHooks } from "../../experiments/scenario/step-runner.ts";
import { paint, print, printError, printWarning } from "../output.ts";

const INDENT = "    ";
const heading = (number: number, title: string): string => `${paint("bold", `${number}.`.padEnd(3))} ${title}`;

export const stepPrinter: StepHooks = {
  onStepStart: ({ number, title }) => print(heading(number, title)),
  onNote: (note, isWarning) => print(INDENT + (isWarning ? `${paint("yellow", "note:")} ${note}` : paint("dim", note))),
  onStepEnd({ status, seen, seconds, slots }) {
    const when = `at slot ${Math.floor(slots?.to ?? 0)}, after ${seconds.toFixed(1)} s`;
    if (status === "failed") print(`${INDENT}${paint("red", "failed")} ${when}`);
    else print(`${INDENT}${paint("green", "ok")} ${when}${seen ? `: ${seen}` : ""}`);
  },
};

export function showPlan(steps: readonly ResolvedStep[]): void {
  for (const [place, step] of steps.entries()) {
    print(heading(place + 1, titleOf(step)));
    for (const warning of step.warnings) printWarning(warning);
  }
}

export function showResult(result: ScenarioResult): void {
  const { name, passed, steps, seconds, cleanUp } = result;
  // The status in a failure is from before the clean-up.
  if (!passed) printError(describeFailure(result));
  for (const { title, error } of cleanUp) if (!error) print(`Cleaned up: ${title}.`);
  if (passed)
    print(`${paint("green", "Passed")} ${name}: ${plural(steps.length, "step")} in ${Math.round(seconds)} s.`);
}
