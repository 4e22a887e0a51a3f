import { branchesOf } from "../findings/fork.ts";
import type { Round } from "../monitor.ts";
import type { ForkBranch, PageData } from "../page-contract.ts";
import type { Snapshot } from "../snapshot.ts";
import { healthOf } from "../status.ts";
import type { SlotRecord } from "../timeline/record.ts";

const GRID_CELLS = 8192;
const MAX_GRID_SLOTS = 96;
const MAX_BRANCHES = 6;
const MAX_BRANCH_BLOCKS = 256;

export function pageData(round: Round | undefined, records: readonly SlotRecord[], problem?: string): PageData {
  if (!round) return { problem };
  const { status, snapshot } = round;
  const gridSlots = Math.min(MAX_GRID_SLOTS, Math.ceil(GRID_CELLS / status.nodes.length));
  return {
    network: {
      name: snapshot.network.name,
      secondsPerSlot: snapshot.network.secondsPerSlot,
      verdict: healthOf(status),
      status,
      history: records.map(({ slot, head, justified, finalized }) => [slot, head, justified, finalized]),
      recent: records.filter(({ slot }) => slot > status.slot - gridSlots),
      branches: forkOf(snapshot),
    },
  };
}

function forkOf(snapshot: Snapshot): ForkBranch[] {
  const branches = branchesOf(snapshot, "head").slice(0, MAX_BRANCHES);
  if (branches.length < 2) return [];
  return branches.map(({ root, slot, nodes }) => ({
    root,
    slot,
    nodes: nodes.map(({ node }) => node.name),
    blocks: [...snapshot.tree.ancestry(root)].slice(0, MAX_BRANCH_BLOCKS).map(({ slot, root }) => ({ slot, root })),
  }));
}
