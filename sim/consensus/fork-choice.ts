import { EventEmitter } from "node:events";
import type { AttestationData, Checkpoint, LeanTypes, Block as Value } from "../../genesis/chain/ssz-types.ts";
import { type Anchor, BlockTree, type TreeBlock, withAncestors } from "./block-tree.ts";
import { Block, isJustifiable, isSupermajority, keyOf, MAX_ATTESTATIONS, type Votes } from "./rules.ts";
import { check, votesIn } from "./transition.ts";
import { VotePool } from "./vote-pool.ts";

const TARGET_LOOKBACK = 3;

type LatestVotes = Map<number, AttestationData>;

interface Events {
  imported: [block: TreeBlock, measured: { attestations: number; transitionMs: number; totalMs: number }];
  /** `blocks` are those that have just become final, oldest first. */
  finalized: [blocks: TreeBlock[]];
  reorg: [depth: number];
}

export const checkpointOf = ({ root, slot }: Checkpoint): Checkpoint => ({ root, slot });

function record(latest: LatestVotes, { data, voters }: Votes): void {
  for (const voter of voters) if (data.slot > (latest.get(voter)?.slot ?? -1)) latest.set(voter, data);
}

/** leanSpec's store: LMD-GHOST from the justified block, over aggregated votes. */
export class ForkChoice extends EventEmitter<Events> {
  readonly tree: BlockTree;
  readonly validatorCount: number;
  /** Aggregates that a block may carry. */
  readonly known = new VotePool();
  head: TreeBlock;
  justified: TreeBlock;
  safeTarget: Checkpoint;
  private readonly fresh = new VotePool();
  private readonly latest: LatestVotes = new Map();

  constructor(types: LeanTypes, anchor: Anchor) {
    super();
    this.tree = new BlockTree(types, anchor);
    this.validatorCount = anchor.state.validators.length;
    this.head = this.tree.finalized;
    this.justified = this.tree.finalized;
    this.safeTarget = checkpointOf(this.head);
  }

  get finalized(): TreeBlock {
    return this.tree.finalized;
  }

  /** Returns undefined when the parent is unknown; throws `InvalidBlock`. The head moves only with `updateHead`. */
  importBlock(block: Value): TreeBlock | undefined {
    const startedAt = performance.now();
    const parent = this.tree.get(block.parentRoot);
    const present = this.tree.get(Block.hashTreeRoot(block));
    if (present || !parent) return present;
    const votes = votesIn(block);
    check(votes.length <= MAX_ATTESTATIONS, `it has more than ${MAX_ATTESTATIONS} attestations`);
    check(new Set(votes.map(({ data }) => keyOf(data))).size === votes.length, "it repeats an attestation");
    const transitionAt = performance.now();
    const added = this.tree.add(block, parent);
    const transitionMs = performance.now() - transitionAt;
    for (const each of votes) this.learn(each);
    this.considerJustified(added);
    this.emit("imported", added, { attestations: votes.length, transitionMs, totalMs: performance.now() - startedAt });
    const finalized = this.tree.get(added.finalized.root);
    if (finalized && finalized !== this.finalized) this.finalize(finalized);
    return added;
  }

  isValid({ data: { slot, head, target, source }, voters }: Votes, currentSlot: number): boolean {
    return (
      voters.length > 0 &&
      Math.max(...voters) < this.validatorCount &&
      slot <= currentSlot + 1 &&
      source.slot <= target.slot &&
      target.slot <= head.slot &&
      [head, target, source].every((checkpoint) => this.tree.has(checkpoint))
    );
  }

  /** An aggregate counts for the safe target at once, and for the head after `acceptNewVotes`. */
  addAggregate(votes: Votes): void {
    this.fresh.add(votes);
  }

  acceptNewVotes(): void {
    for (const votes of this.fresh.take()) this.learn(votes);
    this.updateHead();
  }

  updateHead(): void {
    const previous = this.head;
    this.head = this.descend(this.latest, () => true);
    if (this.head === previous || this.head.parent === previous) return;
    const branch = new Set(withAncestors(this.head));
    // A head that fell behind the finalized block is no longer in the tree, though it may be on the chain.
    const depth = [...withAncestors(previous)].filter((block) => !branch.has(block) && !this.isFinal(block)).length;
    if (depth > 0) this.emit("reorg", depth);
  }

  updateSafeTarget(): void {
    const latest = new Map(this.latest);
    for (const votes of this.fresh.all()) record(latest, votes);
    this.safeTarget = checkpointOf(this.descend(latest, (weight) => isSupermajority(weight, this.validatorCount)));
  }

  /** Latest votes on each block or its descendants; none on the finalized block. */
  weights(latest: LatestVotes = this.latest): Map<TreeBlock, number> {
    const weights = new Map<TreeBlock, number>();
    const add = (block: TreeBlock | undefined, votes: number): void => {
      if (block?.parent) weights.set(block, (weights.get(block) ?? 0) + votes);
    };
    for (const { head } of latest.values()) add(this.tree.get(head.root), 1);
    for (const block of this.tree.all().reverse()) add(block.parent, weights.get(block) ?? 0);
    return weights;
  }

  /**
   * The checkpoints are those of the head's state. They equal the store's unless the head is on a branch
   * that lacks the justifying block, where votes from the store's source would never count.
   */
  voteAt(slot: number): AttestationData {
    const { head } = this;
    const source = head.slot === 0 ? head : head.justified;
    let target = head;
    for (let step = 0; step < TARGET_LOOKBACK && target.slot > this.safeTarget.slot; step++) {
      target = target.parent ?? target;
    }
    while (target.parent && !isJustifiable(target.slot, head.finalized.slot)) target = target.parent;
    return {
      slot,
      head: checkpointOf(head),
      target: checkpointOf(target.slot < source.slot ? source : target),
      source: checkpointOf(source),
    };
  }

  private isFinal(block: TreeBlock): boolean {
    return block.slot < this.finalized.slot && this.tree.has(block);
  }

  private learn(votes: Votes): void {
    record(this.latest, votes);
    this.known.add(votes);
  }

  private descend(latest: LatestVotes, isEnough: (weight: number) => boolean): TreeBlock {
    const weights = this.weights(latest);
    const weightOf = (block: TreeBlock): number => weights.get(block) ?? 0;
    for (let block = this.justified; ; ) {
      const [heaviest] = block.children.toSorted((a, b) => weightOf(b) - weightOf(a) || Buffer.compare(b.root, a.root));
      if (!heaviest || !isEnough(weightOf(heaviest))) return block;
      block = heaviest;
    }
  }

  private considerJustified(block: TreeBlock): void {
    const justified = this.tree.get(block.justified.root);
    if (justified && justified.slot > this.justified.slot) this.justified = justified;
  }

  private finalize(block: TreeBlock): void {
    const newlyFinal = [...withAncestors(block)].reverse().slice(1);
    this.tree.finalize(block);
    if (!this.tree.has(this.justified) || this.justified.slot < block.slot) {
      this.justified = block;
      for (const each of this.tree.all()) this.considerJustified(each);
    }
    this.known.drop(({ data }) => data.target.slot <= block.slot);
    this.emit("finalized", newlyFinal);
  }
}
