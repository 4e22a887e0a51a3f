import { HISTORY_LIMIT } from "../../genesis/chain/shape.ts";
import type { Block, BlockHeader as Header, LeanTypes } from "../../genesis/chain/ssz-types.ts";
import { Justification, type StateView } from "./justification.ts";
import { BlockBody, BlockHeader, isSame, isZero, type Votes } from "./rules.ts";

const ZERO_ROOT = new Uint8Array(32);

export class InvalidBlock extends Error {}

export function check(condition: boolean, reason: string): asserts condition {
  if (!condition) throw new InvalidBlock(reason);
}

/** The header of the block that led to a state. Its root is that block's. */
export function latestHeader(state: StateView): Header {
  const header = state.latestBlockHeader.toValue();
  return isZero(header.stateRoot) ? { ...header, stateRoot: state.hashTreeRoot() } : header;
}

export function votesIn(block: Block): Votes[] {
  return block.body.attestations.map(({ data, aggregationBits }) => ({
    data,
    voters: aggregationBits.getTrueBitIndexes(),
  }));
}

/** A copy of `parent` with the slot advanced and the history extended: all that does not depend on a block's body. */
export function advance(parent: StateView, slot: number): StateView {
  check(slot > parent.slot, "its slot is not after its parent's");
  check(slot <= HISTORY_LIMIT, `a state holds only ${HISTORY_LIMIT} slots`);
  const header = latestHeader(parent);
  const parentRoot = BlockHeader.hashTreeRoot(header);
  const state = parent.clone(true);
  state.slot = slot;
  if (header.slot === 0) {
    state.latestJustified.root = parentRoot;
    state.latestFinalized.root = parentRoot;
  }
  state.historicalBlockHashes.push(parentRoot);
  for (let skipped = header.slot + 1; skipped < slot; skipped++) state.historicalBlockHashes.push(ZERO_ROOT);
  state.commit();
  return state;
}

/** The state after a block, whatever state root the block claims. */
export function stateAfter(types: LeanTypes, parent: StateView, block: Block): StateView {
  const { body, ...header } = block;
  const validatorCount = parent.validators.length;
  check(block.proposerIndex === block.slot % validatorCount, "it has the wrong proposer");
  check(isSame(block.parentRoot, BlockHeader.hashTreeRoot(latestHeader(parent))), "it has the wrong parent root");
  const state = advance(parent, block.slot);
  const bodyRoot = BlockBody.hashTreeRoot(body);
  state.latestBlockHeader = BlockHeader.toViewDU({ ...header, stateRoot: ZERO_ROOT, bodyRoot });
  const justification = new Justification(state);
  for (const votes of votesIn(block)) {
    check(Math.max(...votes.voters) < validatorCount, "it has a vote of an unknown validator");
    justification.count(votes);
  }
  justification.store(types);
  state.commit();
  // A fresh view, so that the caches of this one are not kept with it.
  return types.State.getViewDU(state.node);
}

/** leanSpec's state transition. Leaves `parent` as it is; throws `InvalidBlock`. */
export function transition(types: LeanTypes, parent: StateView, block: Block): StateView {
  const state = stateAfter(types, parent, block);
  check(isSame(block.stateRoot, state.hashTreeRoot()), "it has the wrong state root");
  return state;
}
