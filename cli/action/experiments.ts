import { join } from "node:path";
import { conclusionOf as comparisonConclusion, comparisonReport } from "../../experiments/compare/report.ts";
import { BaselineError, type CompareRequest, compareBuilds } from "../../experiments/compare/run.ts";
import { paragraphs, preformatted } from "../../experiments/markdown.ts";
import { junitReport, markdownReport } from "../../experiments/matrix/reports.ts";
import { conclusionOf } from "../../experiments/matrix/result.ts";
import { runMatrix } from "../../experiments/matrix/run.ts";
import { writeFiles } from "../../experiments/report-files.ts";
import { compareRequest } from "../flags/compare-options.ts";
import { matrixRequest } from "../flags/matrix-options.ts";
import { type TrialFlags, trialSettings } from "../flags/trial-options.ts";
import { print } from "../output.ts";
import { formatComparison } from "../views/compare.ts";
import { MatrixView } from "../views/matrix.ts";
import type { Inputs } from "./inputs.ts";

export interface StepResult {
  readonly verdict: string;
  /** Markdown. */
  readonly report: string;
  /** Why the step fails. Absent when it passes. */
  readonly failure?: string;
  readonly bundle?: string;
}

function flagsOf(inputs: Inputs, out: string): TrialFlags {
  const keyCache = inputs.keyCache === "false" ? false : undefined;
  return { ...inputs, keyCache, dockerWithSudo: inputs.sudo === "true", out };
}

export async function matrixStep(inputs: Inputs, out: string): Promise<StepResult> {
  const flags = { ...flagsOf(inputs, out), clients: inputs.clients ?? [] };
  const view = new MatrixView();
  const matrix = await runMatrix(trialSettings(flags), matrixRequest(flags), view);
  view.showResult(matrix);
  await writeFiles([[join(out, "junit.xml"), junitReport(matrix)]]);
  return {
    verdict: matrix.passed ? "passed" : "failed",
    report: markdownReport(matrix),
    failure: matrix.passed ? undefined : conclusionOf(matrix),
    bundle: matrix.legs.find(({ bundle }) => bundle)?.bundle ?? undefined,
  };
}

export async function compareStep(inputs: Inputs, out: string): Promise<StepResult> {
  try {
    const request = compareRequest(inputs as CompareRequest);
    const comparison = await compareBuilds(trialSettings(flagsOf(inputs, out)), request);
    print(formatComparison(comparison));
    const { verdict, interrupted, bundle } = comparison;
    const failure = verdict === "regression" || interrupted ? comparisonConclusion(comparison) : undefined;
    return { verdict, report: comparisonReport(comparison), failure, bundle: bundle ?? undefined };
  } catch (error) {
    if (!(error instanceof BaselineError)) throw error;
    const report = paragraphs(["### spin-node compare: failed", preformatted(error.message)]);
    return { verdict: "failed", report, failure: error.message, bundle: error.bundle };
  }
}
