import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import { formatProblem, quoted } from "../../../config/yaml/problems.ts";
import type { Context } from "../../../devnet/context.ts";
import type { Scenario, WrittenAction } from "../../scenario/format.ts";
import { firstStepPast } from "../../scenario/key-life.ts";
import { isStaticBinary, STATIC_BINARY } from "./clients.ts";

const POSSIBLE: readonly WrittenAction["kind"][] = ["expect", "wait", "measure", "kill", "restart"];
const NO_PAUSE = 'Shadow cannot freeze a process. Use "kill" and "restart".';
const FIXED_LINKS = "Shadow's links cannot change during a run. Run this scenario on a real network.";
const WHY_NOT: Readonly<Record<string, string>> = {
  pause: NO_PAUSE,
  resume: NO_PAUSE,
  partition: FIXED_LINKS,
  heal: FIXED_LINKS,
};

function obstacleOf({ variables, cwd }: Context, action: WrittenAction): string | undefined {
  if (!POSSIBLE.includes(action.kind)) return WHY_NOT[action.kind] ?? "Run this scenario on a real network.";
  if (action.kind !== "restart") return undefined;
  if (action.image !== undefined) return 'Shadow cannot run an image. Use "binary".';
  if (action.binary === undefined) return undefined;
  const file = findExecutable(action.binary, variables.PATH, cwd);
  if (!file) return `The binary ${quoted(action.binary)} is missing or not executable. Build it, or correct the path.`;
  return isStaticBinary(file) ? `${file} ${STATIC_BINARY}. Link it dynamically.` : undefined;
}

/** Names every step that cannot be done under Shadow. */
export function refuseImpossibleSteps(context: Context, { name, file, steps }: Scenario): void {
  const problems = steps.flatMap(({ line, action }) => {
    const obstacle = obstacleOf(context, action);
    return obstacle ? formatProblem(file, { line, path: "", message: `The step "${action.kind}": ${obstacle}` }) : [];
  });
  if (problems.length > 0)
    throw new SpinNodeError("invalid-scenario", [`"${name}" cannot be simulated:`, ...problems].join("\n"));
}

export function refuseTooFewSlots(scenario: Scenario, lastSlot: number): void {
  const late = firstStepPast(scenario, 0, lastSlot);
  if (!late) return;
  const message = `This step cannot end before slot ${late.slot}, but the run ends at slot ${lastSlot}.`;
  const reason = formatProblem(scenario.file, { line: late.line, path: "", message });
  throw new SpinNodeError("invalid-scenario", { reason, fix: "Give more --slots." });
}
