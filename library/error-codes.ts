import { messageOf, SpinNodeError, systemCodeOf } from "../base/errors.ts";

/** Runs `work`, and gives whatever it throws a code. After an abort that is "aborted", whatever was cut short. */
export async function withCodes<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!signal?.aborted) throw coded(error);
    throw new SpinNodeError("aborted", `Aborted: ${messageOf(signal.reason)}`, { cause: signal.reason });
  }
}

function coded(cause: unknown): SpinNodeError {
  if (cause instanceof SpinNodeError) return cause;
  // A test runner's sandbox has an Error class of its own, so instanceof cannot tell a system error.
  if (!(cause as NodeJS.ErrnoException | undefined)?.syscall) {
    const message = `This is a fault in spin-node; please report it. ${messageOf(cause)}`;
    return new SpinNodeError("internal", message, { cause });
  }
  const isDenied = ["EACCES", "EPERM", "EROFS"].includes(systemCodeOf(cause) ?? "");
  return new SpinNodeError(isDenied ? "permission-denied" : "system-error", messageOf(cause), { cause });
}
