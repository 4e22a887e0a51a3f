import type { Checkpoint, LeanTypes, Block as Value } from "../../genesis/chain/ssz-types.ts";
import type { StateView } from "./justification.ts";
import { Block, BlockHeader, hex, isSame } from "./rules.ts";
import { latestHeader, transition } from "./transition.ts";

// A stall can last for hours. To save memory, only the newest states and every 32nd older one are kept. The
// others are computed again when needed.
const KEPT_STATES = 32;

/** A trusted state to start from. A checkpoint source may lack its block. */
export interface Anchor {
  readonly state: StateView;
  readonly block?: Uint8Array;
}

export interface TreeBlock extends Checkpoint {
  readonly proposerIndex: number;
  readonly parentRoot: Uint8Array;
  readonly height: number;
  /** The checkpoints in the state after this block. */
  readonly justified: Checkpoint;
  readonly finalized: Checkpoint;
  /** The block in SSZ. */
  readonly bytes?: Uint8Array;
  readonly children: TreeBlock[];
  parent?: TreeBlock;
  state?: StateView;
}

export function* withAncestors(block: TreeBlock): Generator<TreeBlock> {
  for (let current: TreeBlock | undefined = block; current; current = current.parent) yield current;
}

/** The finalized block and its descendants. */
export class BlockTree {
  finalized: TreeBlock;
  /** Parents come before their children. */
  private blocks = new Map<string, TreeBlock>();
  private readonly recent: TreeBlock[] = [];

  constructor(
    readonly types: LeanTypes,
    anchor: Anchor,
  ) {
    this.finalized = this.insert(anchor);
  }

  all(): TreeBlock[] {
    return [...this.blocks.values()];
  }

  get(root: Uint8Array): TreeBlock | undefined {
    return this.blocks.get(hex(root));
  }

  /** The root of the final block of a slot before the finalized one; zero where the slot was missed. */
  finalRootAt(slot: number): Uint8Array {
    // Read from a copy, because the kept view would cache every root that is read.
    return this.stateOf(this.finalized).clone(true).historicalBlockHashes.getReadonly(slot);
  }

  has({ root, slot }: Checkpoint): boolean {
    return slot < this.finalized.slot ? isSame(this.finalRootAt(slot), root) : this.get(root)?.slot === slot;
  }

  stateOf(block: TreeBlock): StateView {
    if (block.state) return block.state;
    if (!block.parent || !block.bytes) throw new Error("The finalized block has lost its state");
    return transition(this.types, this.stateOf(block.parent), Block.deserialize(block.bytes));
  }

  /** Throws `InvalidBlock`. */
  add(block: Value, parent: TreeBlock): TreeBlock {
    const state = transition(this.types, this.stateOf(parent), block);
    const added = this.insert({ state, block: Block.serialize(block) }, parent);
    parent.children.push(added);
    this.recent.push(added);
    const old = this.recent.length > KEPT_STATES ? this.recent.shift() : undefined;
    if (old && old !== this.finalized && old.height % KEPT_STATES !== 0) old.state = undefined;
    return added;
  }

  /** Drops all that does not descend from `block`. */
  finalize(block: TreeBlock): void {
    block.state = this.stateOf(block);
    block.parent = undefined;
    this.finalized = block;
    const kept = new Set([block]);
    for (const { children } of kept) for (const child of children) kept.add(child);
    this.blocks = new Map([...kept].map((each) => [hex(each.root), each]));
  }

  private insert({ state, block }: Anchor, parent?: TreeBlock): TreeBlock {
    const header = latestHeader(state);
    const inserted: TreeBlock = {
      root: BlockHeader.hashTreeRoot(header),
      slot: header.slot,
      proposerIndex: header.proposerIndex,
      parentRoot: header.parentRoot,
      height: parent ? parent.height + 1 : 0,
      justified: state.latestJustified.toValue(),
      finalized: state.latestFinalized.toValue(),
      bytes: block,
      children: [],
      parent,
      state,
    };
    this.blocks.set(hex(inserted.root), inserted);
    return inserted;
  }
}
