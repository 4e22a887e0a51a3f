/** `orphaned`: a block came, and the chain went on without it. `unknown`: no node could be asked. */
export const BLOCK_OUTCOMES = ["proposed", "missed", "orphaned", "unknown"] as const;
export type BlockOutcome = (typeof BLOCK_OUTCOMES)[number];

export interface Reorg {
  readonly node: string;
  /** The number of blocks that the node gave up. */
  readonly depth: number;
}

/** What happened in one slot. `null` is unknown. */
export interface SlotRecord {
  readonly slot: number;
  readonly proposer: { readonly validator: number; readonly node: string } | null;
  block: BlockOutcome;
  root: string | null;
  /** The slot of the block's parent, where a node showed both. */
  parentSlot?: number;
  /**
   * Milliseconds from the slot's start until each node had the block: its `arrivalMs`, else the first poll that showed
   * it. `null` where that was not timed.
   */
  seen: Record<string, number | null>;
  /** By node, from the client's own metrics: milliseconds from the slot's start until the block arrived. */
  arrivalMs?: Record<string, number>;
  /** By node, from the client's own metrics: how long the block's import took. */
  importMs?: Record<string, number>;
  /** The longest time between two rounds in this slot: a block came up to this much earlier than a poll showed it. */
  resolutionMs: number | null;
  /** Nodes that were not online at some time in this slot. Nodes that never ran are left out. */
  absent: string[];
  reorgs: Reorg[];
  /** The network's slots at the end of this one. */
  head: number | null;
  justified: number | null;
  finalized: number | null;
}

export interface TimelineHeader {
  readonly genesisRoot: string | null;
  readonly genesisTime: number | null;
  readonly secondsPerSlot: number;
  readonly nodes: readonly { readonly name: string; readonly client: string }[];
}

export interface Timeline extends TimelineHeader {
  readonly slots: readonly SlotRecord[];
}

export function isSameChain(a: TimelineHeader, b: TimelineHeader): boolean {
  return a.genesisRoot === b.genesisRoot && a.genesisTime === b.genesisTime;
}
