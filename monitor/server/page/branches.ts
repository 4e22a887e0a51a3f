import { branchesOf } from "../../findings/fork.ts";
import type { ForkBranch } from "../../page-contract.ts";
import type { Snapshot } from "../../snapshot.ts";
import type { SlotRecord } from "../../timeline/record.ts";

const MAX_BRANCHES = 8;
export const MAX_BRANCH_BLOCKS = 256;

/** The chains that the nodes follow now. Empty while there is one. */
export function liveBranches(snapshot: Snapshot): ForkBranch[] {
  const branches = branchesOf(snapshot, "head").slice(0, MAX_BRANCHES);
  if (branches.length < 2) return [];
  return branches.map(({ root, slot, nodes }) => ({
    root,
    slot,
    nodes: nodes.map(({ node }) => node.name),
    blocks: [...snapshot.tree.ancestry(root)].slice(0, MAX_BRANCH_BLOCKS).map(({ slot, root }) => ({ slot, root })),
  }));
}

/** The chains that these slots' blocks form, the one that went on first. Empty if they form one. */
export function recordedBranches(records: readonly SlotRecord[]): ForkBranch[] {
  const blocks = new Map(records.flatMap(({ root, ...record }) => (root ? [[record.slot, { ...record, root }]] : [])));
  const parents = new Set([...blocks.values()].map(({ parentSlot }) => parentSlot));
  const chainOf = (slot: number): ForkBranch["blocks"] => {
    const chain = [];
    for (let block = blocks.get(slot); block; ) {
      chain.push({ slot: block.slot, root: block.root });
      block = (block.parentSlot ?? block.slot) < block.slot ? blocks.get(block.parentSlot ?? 0) : undefined;
    }
    return chain;
  };
  // A block whose child is not known to be its child would look like a tip, so a gap in the links draws nothing.
  if ([...blocks.values()].slice(1).some(({ parentSlot }) => parentSlot === undefined)) return [];
  const tips = [...blocks.values()]
    .filter(({ slot }) => !parents.has(slot))
    .sort((a, b) => Number(a.block === "orphaned") - Number(b.block === "orphaned") || b.slot - a.slot);
  if (tips.length < 2) return [];
  return tips
    .slice(0, MAX_BRANCHES)
    .map(({ slot, root, seen }) => ({ slot, root, nodes: Object.keys(seen), blocks: chainOf(slot) }));
}
