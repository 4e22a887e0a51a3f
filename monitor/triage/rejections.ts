// Joins what the nodes said into the list of rejected blocks.
import { groupBy } from "../../base/collections.ts";
import { type Block, type BlockLedger, type LooseRejection, momentOf, Outcome, SAME_MOMENT_MS } from "./blocks.ts";
import type { RejectedBlock, Rejection } from "./result.ts";

type Rejections = Map<number, Omit<Rejection, "node">>;

const hasImported = ({ outcomes }: Block, node: number): boolean => outcomes[node] === Outcome.imported;

/** `names` are the nodes' names, by their numbers in the ledger. */
export function rejectedBlocksOf(ledger: BlockLedger, names: readonly string[]): RejectedBlock[] {
  if (!ledger.hasRejections) return [];
  const blocks = ledger.blocks();
  const rejected = new Map<Block, Rejections>();
  const reject = (block: Block, node: number, rejection: Omit<Rejection, "node">): void => {
    const known: Rejections = rejected.get(block) ?? new Map();
    if (!hasImported(block, node) && !known.has(node)) rejected.set(block, known.set(node, rejection));
  };
  for (const block of blocks) for (const [node, reason] of block.reasons ?? []) reject(block, node, { reason });

  const findBlock = blockFinder(blocks);
  const unknownBlocks = new Map<number | undefined, Block>();
  for (const loose of ledger.looseRejections()) {
    const { node, slot, proposer, reason } = loose;
    const found = findBlock(loose);
    if (found) reject(found, node, { reason, ...(slot === undefined && { isMatchedByTime: true }) });
    else {
      const unknown = unknownBlocks.get(slot) ?? { root: "", slot, proposer, firstAt: 0, outcomes: [] };
      unknownBlocks.set(slot, unknown);
      reject(unknown, node, { reason });
    }
  }
  const order = ({ slot }: RejectedBlock): number => slot ?? Number.MAX_SAFE_INTEGER;
  return [...rejected].map(([block, by]) => describe(block, by, names)).sort((a, b) => order(a) - order(b));
}

/** Finds the block that a rejection without a root must mean. It does not choose between two that fit. */
function blockFinder(blocks: readonly Block[]): (rejection: LooseRejection) => Block | undefined {
  const bySlot = groupBy(blocks, ({ slot }) => slot);
  const byMoment = groupBy(blocks, ({ firstAt }) => momentOf(firstAt));
  return ({ node, slot, at }) => {
    if (slot !== undefined) {
      const all = bySlot.get(slot) ?? [];
      const open = all.filter((block) => !hasImported(block, node));
      if (open.length === 0) return all[0];
      return open.length === 1 ? open[0] : open.find(({ reasons }) => reasons?.has(node));
    }
    const near = [-1, 0, 1]
      .flatMap((step) => byMoment.get(momentOf(at) + step) ?? [])
      .filter(({ firstAt, outcomes }) => Math.abs(firstAt - at) < SAME_MOMENT_MS && outcomes[node] === undefined);
    return near.length === 1 ? near[0] : undefined;
  };
}

function describe(
  { slot, root, proposer, proposedBy, outcomes }: Block,
  by: Rejections,
  names: readonly string[],
): RejectedBlock {
  const isImporter = (outcome: Outcome = Outcome.seen): boolean =>
    outcome === Outcome.imported || outcome === Outcome.presumedImported;
  return {
    slot: slot ?? null,
    root: root ? `0x${root}` : null,
    proposer: proposer ?? null,
    proposedBy: names[proposedBy ?? -1] ?? null,
    importedBy: names.filter((_, node) => isImporter(outcomes[node]) && !by.has(node)),
    rejectedBy: names.flatMap((name, node) => {
      const rejection = by.get(node);
      return rejection ? [{ node: name, ...rejection }] : [];
    }),
  };
}
