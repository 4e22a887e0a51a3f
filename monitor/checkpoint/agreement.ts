import { groupBy } from "../../base/collections.ts";
import { type Checkpoint, ZERO_ROOT } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Observed } from "../validate-readings.ts";

export interface Agreement {
  readonly justified: Checkpoint;
  readonly finalized: Checkpoint;
  /** The agreeing nodes, best source first. */
  readonly nodes: readonly Observed[];
}

/** A node that was stopped or never started is not an upstream. One that is paused or down is, and counts against a majority. */
export function upstreamsOf(snapshot: Snapshot): Observed[] {
  return snapshot.nodes.filter(({ state }) => state !== "not-started");
}

/** The checkpoints that more than half of the upstreams share. */
export function findAgreement(upstreams: readonly Observed[]): Agreement | undefined {
  const votes = upstreams.flatMap((observed) => {
    const { finalized, justified = finalized } = observed.chain ?? {};
    return finalized && justified
      ? { observed, finalized: withoutZeroRoot(finalized), justified: withoutZeroRoot(justified) }
      : [];
  });
  const isMajority = (group: readonly unknown[]): boolean => group.length > upstreams.length / 2;
  let group = [...groupBy(votes, (vote) => `${vote.justified.slot} ${vote.finalized.slot}`).values()].find(isMajority);
  for (const which of ["finalized", "justified"] as const) {
    const byRoot = groupBy(group ?? [], (vote) => vote[which].root);
    byRoot.delete(null);
    // A node that gives no roots counts for the majority only while all others give the same root.
    if (byRoot.size > 1) group = [...byRoot.values()].find(isMajority);
  }
  const [first] = group ?? [];
  if (!group || !first) return undefined;
  return {
    justified: group.find((vote) => vote.justified.root)?.justified ?? first.justified,
    finalized: group.find((vote) => vote.finalized.root)?.finalized ?? first.finalized,
    nodes: group.map((vote) => vote.observed).sort(bestFirst),
  };
}

function withoutZeroRoot(point: Checkpoint): Checkpoint {
  return point.root === ZERO_ROOT ? { slot: point.slot, root: null } : point;
}

function bestFirst(a: Observed, b: Observed): number {
  const lacksBlock = ({ node }: Observed): number => Number(node.api.lacksFinalizedBlock ?? false);
  const head = ({ chain }: Observed): number => chain?.head?.slot ?? 0;
  const latency = ({ reading }: Observed): number => (reading ? reading.answeredAt - reading.askedAt : 0);
  return lacksBlock(a) - lacksBlock(b) || head(b) - head(a) || latency(a) - latency(b);
}
