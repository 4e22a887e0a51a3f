import type { Block } from "./chain.ts";

/** The blocks that any node has shown. Nodes drop blocks once they are finalized; this keeps them a little longer. */
export class BlockTree {
  readonly #blocks = new Map<string, Block>();

  add(blocks: readonly Block[]): void {
    for (const block of blocks) if (!this.#blocks.has(block.root)) this.#blocks.set(block.root, block);
  }

  get(root: string | null | undefined): Block | undefined {
    return root ? this.#blocks.get(root) : undefined;
  }

  /** Whether any branch has a block in this slot. */
  hasBlockIn(slot: number): boolean {
    return [...this.#blocks.values()].some((block) => block.slot === slot);
  }

  forgetBefore(slot: number): void {
    for (const block of this.#blocks.values()) if (block.slot < slot) this.#blocks.delete(block.root);
  }

  /** The block and its known ancestors, newest first. Slots must fall, so that a false parent cannot make a loop. */
  *ancestry(root: string | null | undefined): Generator<Block> {
    for (let block = this.get(root); block; ) {
      yield block;
      const parent = this.get(block.parent);
      block = parent && parent.slot < block.slot ? parent : undefined;
    }
  }

  /**
   * The blocks of `root`'s chain that `other`'s chain is known not to have, newest first. Empty when `root` is an
   * ancestor of `other`, and when too little is known to tell.
   */
  blocksNotIn(root: string | null | undefined, other: string | null | undefined): Block[] {
    const theirs = this.ancestry(other);
    const off: Block[] = [];
    let their = theirs.next().value;
    for (const block of this.ancestry(root)) {
      while (their && their.slot > block.slot && their.parent !== block.root) their = theirs.next().value;
      if (!their || their.root === block.root || their.parent === block.root) break;
      off.push(block);
    }
    return off;
  }

  /** Whether neither block is an ancestor of the other. */
  conflict(a: string | null | undefined, b: string | null | undefined): boolean {
    const [older, newer] = (this.get(a)?.slot ?? 0) <= (this.get(b)?.slot ?? 0) ? [a, b] : [b, a];
    // The older block cannot descend from the newer, so it is enough that the newer's chain lacks it.
    return this.blocksNotIn(older, newer).length > 0;
  }
}
