import { messageOf, SpinNodeError, systemCodeOf } from "../base/errors.ts";

/** Runs `work`, and turns any error into a `SpinNodeError`. After an abort, the code is always "aborted". */
export async function withErrorCodes<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!signal?.aborted) throw toSpinNodeError(error);
    throw new SpinNodeError("aborted", `Aborted: ${messageOf(signal.reason)}`, { cause: signal.reason });
  }
}

function toSpinNodeError(cause: unknown): SpinNodeError {
  if (cause instanceof SpinNodeError) return cause;
  // A test runner's sandbox has an Error class of its own, so instanceof does not recognize a system error.
  if (!(cause as NodeJS.ErrnoException | undefined)?.syscall) {
    const message = `This is a bug in spin-node; please report it. ${messageOf(cause)}`;
    return new SpinNodeError("internal", message, { cause });
  }
  const isDenied = ["EACCES", "EPERM", "EROFS"].includes(systemCodeOf(cause) ?? "");
  return new SpinNodeError(isDenied ? "permission-denied" : "system-error", messageOf(cause), { cause });
}
