import type { SimNode } from "./node.ts";

interface Step {
  /** How far into the slot. */
  readonly at: number;
  readonly run: (node: SimNode, slot: number) => void;
}

/** leanSpec's five intervals. A validator whose block is late waits half an interval for it. */
const STEPS: readonly Step[] = [
  { at: 0, run: (node, slot) => node.propose(slot) },
  { at: 0.2, run: (node, slot) => node.chain.head.slot === slot && node.attest(slot) },
  { at: 0.3, run: (node, slot) => node.attest(slot) },
  { at: 0.4, run: (node) => node.aggregate() },
  { at: 0.6, run: (node) => node.chain.updateSafeTarget() },
  { at: 0.8, run: (node) => node.chain.acceptNewVotes() },
];

/** Runs a node's duties as they fall due. Times are in slots since genesis. */
export class Schedule {
  private doneUntil: number;

  constructor(
    private readonly node: SimNode,
    now: number,
    private readonly onSlotEnd: (slot: number) => void = () => {},
  ) {
    this.doneUntil = now;
  }

  /** Returns the time at which to call it again. */
  run(now: number): number {
    // After a freeze the chain is out of date: a block or vote on it would only be orphaned.
    if (Math.abs(now - this.doneUntil) > 2) {
      this.doneUntil = now;
      this.node.announce();
    }
    for (;;) {
      const { slot, step } = this.next();
      if (slot + step.at > now) return slot + step.at;
      this.doneUntil = slot + step.at;
      if (slot >= 0) step.run(this.node, slot);
      if (step === STEPS.at(-1)) this.endSlot(slot);
    }
  }

  private next(): { slot: number; step: Step } {
    for (let slot = Math.floor(this.doneUntil); ; slot++) {
      const step = STEPS.find(({ at }) => slot + at > this.doneUntil);
      if (step) return { slot, step };
    }
  }

  private endSlot(slot: number): void {
    this.node.peers.forgetSilentJoiningNodes(slot);
    this.node.announce();
    this.onSlotEnd(slot);
  }
}
