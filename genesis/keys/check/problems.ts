import { SpinNodeError } from "../../../base/errors.ts";

export interface KeyFault {
  readonly validator: number;
  readonly file: string;
  /** Goes after the file's name. */
  readonly message: string;
}

const FAULTS_SHOWN = 10;

export function formatFault({ validator, file, message }: KeyFault): string {
  return `validator ${validator}: ${file} ${message}`;
}

export function refuseFaults(faults: readonly KeyFault[], fix: string): void {
  if (faults.length === 0) return;
  const lines = faults.slice(0, FAULTS_SHOWN).map(formatFault);
  if (faults.length > FAULTS_SHOWN) lines.push(`and ${faults.length - FAULTS_SHOWN} more`);
  throw new SpinNodeError("keys-damaged", `The keys fail their check:\n  ${lines.join("\n  ")}\n${fix}`);
}
