import type { Block as Value } from "../genesis/chain/ssz-types.ts";
import { Block, hex } from "./consensus/rules.ts";
import type { SimNode } from "./node.ts";

function fieldsOf({ slot, proposerIndex }: Pick<Value, "slot" | "proposerIndex">, root: Uint8Array): string {
  return `at slot ${slot}  root 0x${hex(root)}  proposer ${proposerIndex}`;
}

/** The stand-in's client module has the patterns of these lines. */
export function logBlocks(node: SimNode): void {
  node.on("published", (block) => console.log(`proposed block ${fieldsOf(block, Block.hashTreeRoot(block))}`));
  node.chain.on("imported", (block) => console.log(`imported block ${fieldsOf(block, block.root)}`));
  node.on("refusedBlock", (reason, block) =>
    console.log(`warning: rejected block ${fieldsOf(block, Block.hashTreeRoot(block))}: ${reason}`),
  );
}
