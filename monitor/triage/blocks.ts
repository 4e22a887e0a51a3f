// What each node said about each block.
import { copyOf, safeText } from "./text.ts";

/** Of two that one node gives a block, the higher counts. So a block that it imported at last was not rejected. */
export const Outcome = { seen: 0, presumedImported: 1, postponed: 2, rejected: 3, imported: 4 } as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];

/** What one line says about a block. */
export interface Mention {
  readonly slot?: number;
  /** Lower-case hex, perhaps only its start. */
  readonly root?: string;
  readonly proposer?: number;
  /** Unix milliseconds, or NaN. */
  readonly at: number;
  /** The node says that it made the block. */
  readonly isOwn?: boolean;
}

export interface Block {
  root: string;
  slot?: number;
  proposer?: number;
  /** The number of the node that made it. */
  proposedBy?: number;
  /** When a node first spoke of it. */
  firstAt: number;
  /** By the node's number. */
  readonly outcomes: Outcome[];
  reasons?: Map<number, string>;
}

/** A rejection that names no root. */
export interface LooseRejection extends Mention {
  readonly node: number;
  readonly reason: string;
}

/** About a day of slots. Blocks that somebody rejected are kept besides. */
const MAX_BLOCKS = 20_000;
const MAX_REJECTED_BLOCKS = 5000;
const MAX_LOOSE_REJECTIONS = 20_000;
const MAX_REASON_LENGTH = 400;
/** Roots match by prefix, so they are filed under their first digits. */
export const MIN_ROOT_DIGITS = 4;
/** How far apart two nodes may log the same block, clocks included. */
export const SAME_MOMENT_MS = 2000;

const keyOf = (root: string): number => Number.parseInt(root.slice(0, MIN_ROOT_DIGITS), 16);
export const momentOf = (at: number): number => Math.floor(at / SAME_MOMENT_MS);

export class BlockLedger {
  /** Whether old blocks were dropped. Reading the logs again then finds who imported the rejected ones. */
  hasForgotten = false;
  hasMoreRejections = false;
  readonly #byRoot = new Map<number, Block[]>();
  readonly #recent: Block[] = [];
  readonly #loose = new Map<string, LooseRejection>();
  readonly #looseSlots = new Set<number | undefined>();
  readonly #looseMoments = new Set<number>();
  #added = 0;
  #rejectedCount = 0;

  get hasRejections(): boolean {
    return this.#rejectedCount > 0 || this.#loose.size > 0;
  }

  blocks(): Block[] {
    return [...this.#byRoot.values()].flat();
  }

  looseRejections(): LooseRejection[] {
    return [...this.#loose.values()];
  }

  note(node: number, mention: Mention, outcome: Outcome, reason = ""): void {
    const { root, slot, proposer, at } = mention;
    if (root === undefined) {
      if (outcome === Outcome.rejected) this.#noteLoose({ ...mention, node, reason });
      return;
    }
    const block = this.#find(root, slot) ?? this.#add(root);
    if (root.length > block.root.length) block.root = copyOf(root);
    block.slot ??= slot;
    block.proposer ??= proposer;
    if (mention.isOwn) block.proposedBy = node;
    const before = block.outcomes[node];
    if (at < block.firstAt) block.firstAt = at;
    if (before === undefined || outcome > before) block.outcomes[node] = outcome;
    if (outcome === Outcome.rejected && !block.reasons?.has(node)) this.#noteReason(block, node, reason);
  }

  #noteReason(block: Block, node: number, reason: string): void {
    if (!block.reasons && this.#rejectedCount >= MAX_REJECTED_BLOCKS) {
      this.hasMoreRejections = true;
      return;
    }
    if (!block.reasons) this.#rejectedCount++;
    block.reasons = (block.reasons ?? new Map()).set(node, shortReason(reason));
  }

  #noteLoose(rejection: LooseRejection): void {
    const { node, slot, at, reason } = rejection;
    const key = `${node} ${slot ?? `at ${at}`}`;
    if (this.#loose.has(key)) return;
    if (this.#loose.size >= MAX_LOOSE_REJECTIONS) {
      this.hasMoreRejections = true;
      return;
    }
    this.#loose.set(key, { ...rejection, reason: shortReason(reason) });
    if (slot !== undefined) this.#looseSlots.add(slot);
    else for (const step of [-1, 0, 1]) this.#looseMoments.add(momentOf(at) + step);
  }

  #find(root: string, slot: number | undefined): Block | undefined {
    return this.#byRoot
      .get(keyOf(root))
      ?.find(
        (block) =>
          (slot === undefined || block.slot === undefined || block.slot === slot) &&
          (block.root.startsWith(root) || root.startsWith(block.root)),
      );
  }

  #add(root: string): Block {
    const block: Block = { root: copyOf(root), firstAt: Infinity, outcomes: [] };
    const place = this.#added++ % MAX_BLOCKS;
    const oldest = this.#recent[place];
    if (oldest && !this.#mayBeRejected(oldest)) this.#forget(oldest);
    this.#recent[place] = block;
    const key = keyOf(root);
    if (!this.#byRoot.get(key)?.push(block)) this.#byRoot.set(key, [block]);
    return block;
  }

  #mayBeRejected({ reasons, slot, firstAt }: Block): boolean {
    return reasons !== undefined || this.#looseSlots.has(slot) || this.#looseMoments.has(momentOf(firstAt));
  }

  #forget(block: Block): void {
    this.hasForgotten = true;
    const key = keyOf(block.root);
    const others = this.#byRoot.get(key)?.filter((other) => other !== block) ?? [];
    if (others.length > 0) this.#byRoot.set(key, others);
    else this.#byRoot.delete(key);
  }
}

function shortReason(reason: string): string {
  return safeText(reason.length > MAX_REASON_LENGTH ? `${reason.slice(0, MAX_REASON_LENGTH)}…` : reason).trim();
}
