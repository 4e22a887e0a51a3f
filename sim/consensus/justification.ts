import { BitArray } from "@chainsafe/ssz";
import type { Checkpoint, LeanTypes } from "../../genesis/chain/ssz-types.ts";
import { hex, isJustifiable, isSame, isSupermajority, isZero, type Votes } from "./rules.ts";

/** A state as a Merkle tree that shares what is unchanged with its parent's, so only changes are hashed. */
export type StateView = ReturnType<LeanTypes["State"]["toViewDU"]>;

/** The 3SF-mini fields of a state, unpacked for counting votes. */
export class Justification {
  justified: Checkpoint;
  finalized: Checkpoint;
  /** Voters by target root, kept across blocks. */
  readonly tallies = new Map<string, Set<number>>();
  /** Entry i is slot `finalized.slot + 1 + i`. */
  private justifiedSlots: boolean[];
  private readonly validatorCount: number;

  constructor(private readonly state: StateView) {
    this.justified = state.latestJustified.toValue();
    this.finalized = state.latestFinalized.toValue();
    this.validatorCount = state.validators.length;
    this.justifiedSlots = state.justifiedSlots.toValue().toBoolArray();
    while (this.finalized.slot + this.justifiedSlots.length < state.slot - 1) this.justifiedSlots.push(false);
    const tallies = state.justificationsRoots.toValue().map((root) => this.tallyOf(root));
    for (const bit of state.justificationsValidators.toValue().getTrueBitIndexes()) {
      tallies[Math.floor(bit / this.validatorCount)]?.add(bit % this.validatorCount);
    }
  }

  /** Votes that do not count are skipped without an error. */
  counts({ data: { source, target } }: Votes): boolean {
    return (
      target.slot > source.slot &&
      this.isJustified(source.slot) &&
      !this.isJustified(target.slot) &&
      isJustifiable(target.slot, this.finalized.slot) &&
      this.isOnChain(source) &&
      this.isOnChain(target)
    );
  }

  count(votes: Votes): void {
    if (!this.counts(votes)) return;
    const { source, target } = votes.data;
    const tally = this.tallyOf(target.root);
    for (const voter of votes.voters) tally.add(voter);
    if (!isSupermajority(tally.size, this.validatorCount)) return;
    this.justified = target;
    this.justifiedSlots[target.slot - this.finalized.slot - 1] = true;
    this.tallies.delete(hex(target.root));
    if (source.slot > this.finalized.slot && this.areAdjacent(source.slot, target.slot)) this.finalize(source);
  }

  store({ State: { fields } }: LeanTypes): void {
    const roots = [...this.tallies.keys()].sort();
    const bits = BitArray.fromBitLen(roots.length * this.validatorCount);
    for (const [row, root] of roots.entries()) {
      for (const voter of this.tallies.get(root) ?? []) bits.set(row * this.validatorCount + voter, true);
    }
    const { state } = this;
    state.latestJustified = fields.latestJustified.toViewDU(this.justified);
    state.latestFinalized = fields.latestFinalized.toViewDU(this.finalized);
    state.justifiedSlots = fields.justifiedSlots.toViewDU(BitArray.fromBoolArray(this.justifiedSlots));
    state.justificationsRoots = fields.justificationsRoots.toViewDU(roots.map((root) => Buffer.from(root, "hex")));
    state.justificationsValidators = fields.justificationsValidators.toViewDU(bits);
  }

  private tallyOf(root: Uint8Array): Set<number> {
    const tally = this.tallies.get(hex(root)) ?? new Set();
    this.tallies.set(hex(root), tally);
    return tally;
  }

  private isJustified(slot: number): boolean {
    return slot <= this.finalized.slot || this.justifiedSlots[slot - this.finalized.slot - 1] === true;
  }

  private isOnChain({ root, slot }: Checkpoint): boolean {
    const history = this.state.historicalBlockHashes;
    return !isZero(root) && slot < history.length && isSame(history.getReadonly(slot), root);
  }

  private areAdjacent(sourceSlot: number, targetSlot: number): boolean {
    for (let slot = sourceSlot + 1; slot < targetSlot; slot++) {
      if (isJustifiable(slot, this.finalized.slot)) return false;
    }
    return true;
  }

  private finalize(source: Checkpoint): void {
    for (let slot = this.finalized.slot + 1; slot <= source.slot; slot++) {
      this.tallies.delete(hex(this.state.historicalBlockHashes.getReadonly(slot)));
    }
    this.justifiedSlots = this.justifiedSlots.slice(source.slot - this.finalized.slot);
    this.finalized = source;
  }
}
