// `--key-life` and `config.keyLife`: how long the validator keys can sign, counted from genesis.

const UNIT_SECONDS = { m: 60, h: 3600, d: 86_400 } as const;
/** Both key schemes have 2^32 slots at most. */
export const MAX_ACTIVE_EPOCH = 32;
export const KEY_LIFE_PATTERN = /^(?=.*[1-9])\d+(?:\.\d+)?[mhd]$/;
export const KEY_LIFE_FORM = "a time above zero in m, h or d, such as 90m, 4h or 2d";

/** log2 of the fewest slots, a power of two, that last for `keyLife`. It may be above `MAX_ACTIVE_EPOCH`. */
export function activeEpochFor(keyLife: string, secondsPerSlot: number): number {
  const seconds = Number(keyLife.slice(0, -1)) * UNIT_SECONDS[keyLife.at(-1) as keyof typeof UNIT_SECONDS];
  return Math.max(1, Math.ceil(Math.log2(seconds / secondsPerSlot)));
}

/** A key life that is rounded up to this power of two of slots, in the largest unit that can say it. */
export function keyLifeOf(slots: number, secondsPerSlot: number): string {
  const seconds = slots * secondsPerSlot;
  const [unit, size] = Object.entries(UNIT_SECONDS).findLast(([, each]) => each <= seconds) ?? ["m", 60];
  return `${Math.floor(seconds / size) || Math.floor((100 * seconds) / size) / 100}${unit}`;
}
