import { leaves, parents, type TreeSecrets } from "../kernels/kernel.ts";

export interface SubtreeJob {
  readonly tree: TreeSecrets;
  /** The first slot: a multiple of 2^height. */
  readonly first: number;
  readonly height: number;
  /** Levels below this one come back empty. The root always comes back. */
  readonly lowestKept: number;
}

/** What a worker thread runs: the nodes of a whole subtree, level by level from the leaves up. */
export default function subtree({ tree, first, height, lowestKept }: SubtreeJob): Uint8Array[] {
  const rows: Uint8Array[] = [];
  let row = leaves(tree, first, 2 ** height);
  for (let level = 1; level <= height; level++) {
    rows.push(level > lowestKept ? row : new Uint8Array());
    row = parents(tree, level, first / 2 ** level, row);
  }
  return [...rows, row];
}
