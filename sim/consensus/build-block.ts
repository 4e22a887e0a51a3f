import { groupBy } from "../../base/collections.ts";
import type { Block } from "../../genesis/chain/ssz-types.ts";
import type { ForkChoice } from "./fork-choice.ts";
import { Justification } from "./justification.ts";
import { bitsOf, hex, isSame, union, type Votes } from "./rules.ts";
import { advance, stateAfter } from "./transition.ts";

interface TargetVotes {
  readonly targetSlot: number;
  readonly aggregates: Votes[];
  /** The target's tally once they are counted. */
  readonly support: number;
}

/** The best-supported aggregate of one target, then each other one that adds a voter. */
function votesForTarget(candidates: Votes[], tally: Iterable<number>): TargetVotes {
  const aggregates: Votes[] = [];
  let voters = [...tally];
  for (const votes of candidates.toSorted((a, b) => b.voters.length - a.voters.length || b.data.slot - a.data.slot)) {
    const together = union(voters, votes.voters);
    if (aggregates.length === 0 || together.length > voters.length) aggregates.push(votes);
    voters = together;
  }
  return { targetSlot: aggregates[0]?.data.target.slot ?? 0, aggregates, support: voters.length };
}

/**
 * leanSpec fills a block from the lowest target up. After a long stall old minority votes then fill the block,
 * and finality never returns. So the best-supported and newest targets go in first.
 */
function select(known: Votes[], justification: Justification, room: number): Votes[] {
  const useful = known.filter(
    (votes) => isSame(votes.data.source.root, justification.justified.root) && justification.counts(votes),
  );
  const byTarget = groupBy(useful, (votes) => hex(votes.data.target.root));
  return [...byTarget]
    .map(([target, candidates]) => votesForTarget(candidates, justification.tallies.get(target) ?? []))
    .sort((a, b) => b.support - a.support || b.targetSlot - a.targetSlot)
    .flatMap(({ aggregates }) => aggregates)
    .slice(0, room)
    .sort((a, b) => a.data.target.slot - b.data.target.slot);
}

export function buildBlock(chain: ForkChoice, slot: number, maxAttestations: number): Block {
  const parent = chain.tree.stateOf(chain.head);
  const justification = new Justification(advance(parent, slot));
  const included: Votes[] = [];
  for (let source = -1; justification.justified.slot > source; ) {
    source = justification.justified.slot;
    for (const votes of select(chain.known.all(), justification, maxAttestations - included.length)) {
      justification.count(votes);
      included.push(votes);
    }
  }
  const block: Block = {
    slot,
    proposerIndex: slot % chain.validatorCount,
    parentRoot: chain.head.root,
    stateRoot: new Uint8Array(32),
    body: { attestations: included.map(({ data, voters }) => ({ data, aggregationBits: bitsOf(voters) })) },
  };
  return { ...block, stateRoot: stateAfter(chain.tree.types, parent, block).hashTreeRoot() };
}
