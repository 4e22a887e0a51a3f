import { type Markup, markup } from "../../markup.ts";
import { describeFailure, type ScenarioResult, type StepResult } from "../result.ts";

const isError = ({ failure }: StepResult): boolean => failure === "error" || failure === "interrupted";

/** One suite, with a case for each step and each clean-up step. An expectation that was not met is a failure; the rest are errors. */
export function junitReport(result: ScenarioResult): string {
  const { name, steps, cleanUp, seconds } = result;
  const count = (isCounted: (step: StepResult) => boolean): number => steps.filter(isCounted).length;
  const failures = count((step) => step.status === "failed" && !isError(step));
  const errors = count(isError) + cleanUp.filter(({ error }) => error).length;
  const totals = markup`name="${name}" tests="${steps.length + cleanUp.length}" failures="${failures}" errors="${errors}" time="${seconds}"`;
  const cleanUpCases = cleanUp.map(
    ({ title, error }) =>
      markup`    <testcase classname="${name}" name="Clean-up: ${title}">${error && markup`<error message="${error}"/>`}</testcase>\n`,
  );
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${totals}>
  <testsuite ${totals} skipped="${count(({ status }) => status === "skipped")}" timestamp="${result.startedAt.slice(0, 19)}">
${steps.map((step) => caseOf(result, step))}${cleanUpCases}  </testsuite>
</testsuites>
`.text;
}

function caseOf(result: ScenarioResult, step: StepResult): Markup {
  const { number, title, line, seconds, status, failure, expected, seen, notes } = step;
  const tag = isError(step) ? "error" : "failure";
  const message = expected ? `Expected ${expected}; seen: ${seen}` : (seen ?? "Interrupted.");
  const output = [...notes, status === "passed" && seen].filter(Boolean).join("\n");
  const body = [
    status === "skipped" && markup`<skipped/>`,
    failure && markup`<${tag} type="${failure}" message="${message}">${describeFailure(result)}</${tag}>`,
    output && markup`<system-out>${output}</system-out>`,
  ];
  return markup`    <testcase classname="${result.name}" name="${number}. ${title}" file="${result.file}" line="${line}" time="${seconds}">${body}</testcase>\n`;
}
