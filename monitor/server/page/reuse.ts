/** Callers share one run of `work`, whatever their arguments, and its result for `ms`, or longer if it was slow. */
export function reusedFor<T, Args extends unknown[]>(
  ms: number,
  work: (...args: Args) => Promise<T>,
): (...args: Args) => Promise<T> {
  let result: Promise<T> | undefined;
  let expiresAt = 0;
  return (...args) => {
    const start = performance.now();
    if (result && start < expiresAt) return result;
    expiresAt = Number.POSITIVE_INFINITY;
    result = work(...args).finally(() => {
      const end = performance.now();
      expiresAt = end + (ms > 0 ? Math.max(ms, 4 * (end - start)) : 0);
    });
    return result;
  };
}
