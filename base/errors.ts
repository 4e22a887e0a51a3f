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

/** A failure that the user can act on. Its message gives the cause and the fix, and is shown without a stack. */
export class SpinNodeError extends Error {
  override readonly name: string = "SpinNodeError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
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
