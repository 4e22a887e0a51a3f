// `--key-life` and `config.keyLife`: how long the validator keys can sign, counted from genesis.
import { SpinNodeError } from "../base/errors.ts";
import { DEFAULT_ACTIVE_EPOCH } from "./choices.ts";
import type { Problems } from "./yaml/problems.ts";

const UNIT_SECONDS = { m: 60, h: 3600, d: 86_400 } as const;
/** Both key schemes have 2^32 slots at most. */
const MAX_ACTIVE_EPOCH = 32;
export const KEY_LIFE_PATTERN = /^(?=.*[1-9])\d+(?:\.\d+)?[mhd]$/;
export const KEY_LIFE_FORM = "a time above zero in m, h or d, such as 90m, 4h or 2d";

/** log2 of the fewest slots, a power of two, that last for `keyLife`. It may be above `MAX_ACTIVE_EPOCH`. */
function activeEpochFor(keyLife: string, secondsPerSlot: number): number {
  const seconds = Number(keyLife.slice(0, -1)) * UNIT_SECONDS[keyLife.at(-1) as keyof typeof UNIT_SECONDS];
  return Math.max(1, Math.ceil(Math.log2(seconds / secondsPerSlot)));
}

/** A key life that is rounded up to this power of two of slots, in the largest unit that can say it. */
export function keyLifeOf(slots: number, secondsPerSlot: number): string {
  const seconds = slots * secondsPerSlot;
  const [unit, size] = Object.entries(UNIT_SECONDS).findLast(([, each]) => each <= seconds) ?? ["m", 60];
  return `${Math.floor(seconds / size) || Math.floor((100 * seconds) / size) / 100}${unit}`;
}

/** A key life from a flag wins over the file's, and either replaces `activeEpoch`. */
export function keyLifeSettings(
  config: { readonly activeEpoch?: number; readonly keyLife?: string },
  override: string | undefined,
  secondsPerSlot: number,
  problems: Problems,
): { activeEpoch: number; keyLife?: string } {
  const keyLife = override ?? config.keyLife;
  if (keyLife === undefined) {
    if (config.activeEpoch === undefined)
      problems.warn(["config", "activeEpoch"], `config.activeEpoch is missing, so it is ${DEFAULT_ACTIVE_EPOCH}.`);
    return { activeEpoch: config.activeEpoch ?? DEFAULT_ACTIVE_EPOCH };
  }
  const activeEpoch = activeEpochFor(keyLife, secondsPerSlot);
  if (activeEpoch <= MAX_ACTIVE_EPOCH) return { activeEpoch, keyLife };
  const reason = `A key life of ${keyLife} needs more than the 2^${MAX_ACTIVE_EPOCH} slots that a key can have.`;
  const fix = `With ${secondsPerSlot}-second slots, give at most ${keyLifeOf(2 ** MAX_ACTIVE_EPOCH, secondsPerSlot)}.`;
  if (override) throw new SpinNodeError("invalid-usage", { reason, fix });
  problems.error(["config", "keyLife"], `${reason} ${fix}`);
  throw problems.toError();
}

/** What to do when a chain needs more slots than its keys have. */
export const LONGER_KEYS_FIX =
  "Start a new chain with longer keys: add `--generateGenesis --forceKeyGen` and a longer `--key-life`.";
/** Keys sign from slot 0 again on a new chain. */
export const NEW_CHAIN_FIX =
  "Start a new chain with `--generateGenesis` and the same `--key-life`, or with a longer one and `--forceKeyGen`.";
/** A slot is finalized by the block two slots after it, at the earliest. */
export const FINALIZING_SLOTS = 2;
