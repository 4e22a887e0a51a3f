import { SpinNodeError } from "../../../base/errors.ts";

export interface KeyProblem {
  readonly validator: number;
  readonly file: string;
  /** The rest of a sentence that begins with the file's name. */
  readonly message: string;
}

const PROBLEMS_SHOWN = 10;

export function formatKeyProblem({ validator, file, message }: KeyProblem): string {
  return `validator ${validator}: ${file} ${message}`;
}

export function refuseProblems(problems: readonly KeyProblem[], fix: string): void {
  if (problems.length === 0) return;
  const lines = problems.slice(0, PROBLEMS_SHOWN).map(formatKeyProblem);
  if (problems.length > PROBLEMS_SHOWN) lines.push(`and ${problems.length - PROBLEMS_SHOWN} more`);
  throw new SpinNodeError("keys-damaged", { reason: `The keys fail their check:\n  ${lines.join("\n  ")}`, fix });
}
