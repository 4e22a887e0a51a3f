/** Roots are `0x` and lower-case hex. A node that gives only metrics has slots and no roots. */
export interface Checkpoint {
  readonly slot: number;
  readonly root: string | null;
}

export interface Block {
  readonly root: string;
  readonly slot: number;
  readonly parent: string;
}

/** What one node says of the chain. Whatever its routes do not give is left out. */
export interface ChainView {
  readonly head?: Checkpoint;
  readonly justified?: Checkpoint;
  readonly finalized: Checkpoint;
  /** The newest block that two thirds of the validators vote for. */
  readonly safeSlot?: number;
  readonly blocks: readonly Block[];
  readonly validatorCount?: number;
}

export const ZERO_ROOT = `0x${"0".repeat(64)}`;

export function votesNeeded(validatorCount: number): number {
  return Math.ceil((2 * validatorCount) / 3);
}

/** Negative before genesis. */
export function slotAt(clock: { readonly genesisTime: number; readonly secondsPerSlot: number }, ms: number): number {
  return Math.floor((ms / 1000 - clock.genesisTime) / clock.secondsPerSlot);
}

/** In 3SF-mini, a slot is justifiable when its distance from the finalized slot is at most 5, a square, or k(k+1). */
export function nextJustifiable(afterSlot: number, finalizedSlot: number): number {
  const distance = Math.max(0, afterSlot - finalizedSlot) + 1;
  if (distance <= 5) return finalizedSlot + distance;
  const root = Math.floor(Math.sqrt(distance));
  const candidates = [root * root, root * (root + 1), (root + 1) ** 2];
  return finalizedSlot + Math.min(...candidates.filter((candidate) => candidate >= distance));
}

export function shortRoot(root: string): string {
  return root.slice(0, 10);
}
