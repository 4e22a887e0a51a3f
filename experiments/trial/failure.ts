import { join } from "node:path";
import { messageOf } from "../../base/errors.ts";
import { readLastRun } from "../../devnet/bundle/last-run.ts";
import { writeBundle } from "../../devnet/bundle/write.ts";
import type { Context } from "../../devnet/context.ts";
import { summarizeLogs } from "../../devnet/triage/network.ts";
import type { Status } from "../../monitor/status.ts";
import { plainLine, safeText } from "../../monitor/triage/text.ts";
import type { TrialSettings } from "./settings.ts";

/** The nodes of a trial did not do what they should. */
export class TrialFailure extends Error {
  /** Its findings may say why. */
  readonly status?: Status;

  constructor(reason: string, status?: Status) {
    super(reason);
    this.status = status;
  }
}

export interface Failure {
  /** Several lines, without secrets. It may quote a node's output. */
  readonly cause: string;
  readonly bundle?: string;
}

export interface StartWarnings {
  onMessage(message: string, level: "info" | "warning"): void;
  addTo(failure: Failure): Failure;
}

/** A start's warnings would be the same for many trials. They are shown where they may explain a failure. */
export function startWarnings(): StartWarnings {
  const warnings = new Set<string>();
  return {
    onMessage: (message, level) => level === "warning" && warnings.add(`The start warned: ${message}`),
    addTo: (failure) => ({ ...failure, cause: [failure.cause, ...warnings].join("\n") }),
  };
}

/** Call it while the trial's folder is still there. */
export async function collectEvidence(
  context: Context,
  { out, reporter }: TrialSettings,
  name: string,
  { message, status }: TrialFailure,
): Promise<Failure> {
  // A finding's fix is left out: it names commands for a network that is about to be removed.
  const findings = status?.findings.filter(({ severity }) => severity !== "info").map(({ cause }) => cause) ?? [];
  const { scrub } = await readLastRun(context);
  const text = [message, ...findings, await summarizeLogs(context)].join("\n");
  const cause = scrub(text)
    .split("\n")
    .map((line) => safeText(plainLine(line)))
    .join("\n");
  try {
    return { cause, bundle: (await writeBundle(context, join(out, `${name}.tar.gz`))).file };
  } catch (error) {
    reporter.warn(`There is no bundle of ${name}: ${messageOf(error)}`);
    return { cause };
  }
}
