/** Callers share one run of `work`, and its result for `ms` after it. Work that took long is reused for longer. */
export function reusedFor<T>(ms: number, work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  let expiresAt = 0;
  return () => {
    const start = performance.now();
    if (result && start < expiresAt) return result;
    expiresAt = Number.POSITIVE_INFINITY;
    result = work().finally(() => {
      const end = performance.now();
      expiresAt = end + (ms > 0 ? Math.max(ms, 4 * (end - start)) : 0);
    });
    return result;
  };
}
