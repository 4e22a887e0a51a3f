import { HISTORY_LIMIT } from "../genesis/chain/shape.ts";
import { describe } from "./consensus/rules.ts";
import type { SimNode } from "./node.ts";

/** Returns a function that makes a slot's log line: the node's view, then what happened since the last line. */
export function slotLines(node: SimNode, secondsPerSlot: number): (slot: number) => string {
  const { chain } = node;
  const notes = new Set<string>();
  let imported = 0;
  chain.on("imported", () => imported++);
  chain.on("reorg", (depth) => notes.add(`reorg of depth ${depth}`));
  node.on("built", ({ attestations }) => notes.add(`proposed (attestations: ${attestations})`));
  return (slot) => {
    const peers = `peers ${node.peers.connected(slot).length}`;
    if (slot < 0) return `genesis in ${Math.ceil((-slot - 0.8) * secondsPerSlot)} s  ${peers}`;
    if (imported > 1) notes.add(`imported ${imported} blocks`);
    if (node.sync.cannotCatchUp) notes.add("no peer gives the missed blocks: try --checkpoint-sync-url");
    if (slot > HISTORY_LIMIT) notes.add("the state's history is full: make a new genesis");
    const view = `head ${describe(chain.head)}  justified ${chain.justified.slot}  finalized ${chain.finalized.slot}`;
    const line = [`slot ${slot}`, view, peers, ...notes].join("  ");
    notes.clear();
    imported = 0;
    return line;
  };
}
