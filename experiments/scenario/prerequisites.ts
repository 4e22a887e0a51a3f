import { SpinNodeError } from "../../base/errors.ts";
import { findExecutable } from "../../base/executable.ts";
import { formatProblem, quoted } from "../../config/yaml/problems.ts";
import type { Context } from "../../devnet/context.ts";
import type { Runner } from "../../devnet/runners/runner.ts";
import type { Scenario } from "./format.ts";

/** Refuses a scenario whose later steps lack a privilege or a program.  */
export async function checkPrerequisites(context: Context, { file, steps }: Scenario, runner: Runner): Promise<void> {
  const at = (line: number, message: string): string => formatProblem(file, { line, path: "", message });
  for (const { line, action } of steps) {
    if (action.kind !== "restart" || action.binary === undefined) continue;
    if (findExecutable(action.binary, context.variables.PATH, context.cwd)) continue;
    const reason = at(line, `The binary ${quoted(action.binary)} is missing or not executable.`);
    throw new SpinNodeError("binary-missing", { reason, fix: "Build it, or correct the path." });
  }
  const partition = steps.find(({ action }) => action.kind === "partition");
  if (!partition) return;
  await runner.checkPartition().catch((error) => {
    if (!(error instanceof SpinNodeError)) throw error;
    throw new SpinNodeError(error.code, { reason: at(partition.line, error.reason), fix: error.fix });
  });
}
