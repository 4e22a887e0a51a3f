const USAGE_CODES = ["invalid-usage", "invalid-config", "invalid-plugin", "invalid-scenario"] as const;

/** Stable: programs branch on these. */
export type ErrorCode =
  | (typeof USAGE_CODES)[number]
  | "aborted"
  | "already-running"
  | "binary-missing"
  | "checkpoint-unavailable"
  | "engine-unavailable"
  | "fork"
  | "genesis-mismatch"
  | "genesis-unreadable"
  | "host-unreachable"
  | "image-missing"
  | "internal"
  | "keys-damaged"
  | "keys-expired"
  | "keys-mismatch"
  | "locked"
  | "name-taken"
  | "node-failed"
  | "not-running"
  | "permission-denied"
  | "port-busy"
  | "stored-data-unreadable"
  | "system-error"
  | "timeout"
  | "tool-failed";

/** What went wrong and what to do about it, each in whole sentences. */
export interface Explanation {
  readonly reason: string;
  readonly fix?: string;
}

/** A failure that the user can act on. It is shown without a stack. Its message is the reason, followed by the fix. */
export class SpinNodeError extends Error {
  override readonly name: string = "SpinNodeError";
  readonly code: ErrorCode;
  readonly reason: string;
  /** Absent when there is nothing to advise. */
  readonly fix?: string;

  constructor(code: ErrorCode, explanation: string | Explanation, options?: ErrorOptions) {
    const { reason, fix }: Explanation = typeof explanation === "string" ? { reason: explanation } : explanation;
    super(explain({ reason, fix }), options);
    this.code = code;
    this.reason = reason;
    this.fix = fix;
  }
}

/** The fix gets a line of its own after a reason of several lines. */
export function explain({ reason, fix }: Explanation): string {
  return fix ? `${reason}${reason.includes("\n") ? "\n" : " "}${fix}` : reason;
}

export function isUsageError(error: SpinNodeError): boolean {
  return (USAGE_CODES as readonly ErrorCode[]).includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as "ENOENT". */
export function systemCodeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}
