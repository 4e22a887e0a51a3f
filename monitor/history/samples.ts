/** A node's figures at one time (`at`, in Unix milliseconds). What it does not report is left out. */
export type Sample<Name extends string> = { readonly at: number } & Readonly<Partial<Record<Name, number>>>;

/** The gap between two kept samples grows with their age, so that a day needs fewer than a hundred. */
const AGE_PER_GAP = 8;
const MAX_AGE_MS = 24 * 3600_000;

/** The samples, oldest first, with `sample` as the newest. */
export function withSample<T extends { readonly at: number }>(
  samples: readonly T[],
  sample: T,
  minGapMs: number,
  agePerGap = AGE_PER_GAP,
): T[] {
  const kept: T[] = [];
  const earlier = samples.filter(({ at }) => at < sample.at && sample.at - at < MAX_AGE_MS);
  for (const [index, one] of earlier.entries()) {
    const gapWithout = (earlier[index + 1] ?? sample).at - (kept.at(-1)?.at ?? Number.NEGATIVE_INFINITY);
    if (gapWithout > Math.max(minGapMs, (sample.at - one.at) / agePerGap)) kept.push(one);
  }
  return [...kept, sample];
}

/** By how much a total grew between two samples. `undefined` if one lacks it, or if a restart has reset it. */
export function growth<Name extends string>(
  from: Sample<Name> | undefined,
  to: Sample<Name> | undefined,
  name: Name,
): number | undefined {
  const [before, after]: (number | undefined)[] = [from?.[name], to?.[name]];
  return before === undefined || after === undefined || after < before ? undefined : after - before;
}

/** The newest sample that is at least this much older than the last one. */
export function sampleBefore<T extends { readonly at: number }>(samples: readonly T[], ms: number): T | undefined {
  const end = samples.at(-1)?.at ?? 0;
  return samples.findLast(({ at }) => end - at >= ms);
}
