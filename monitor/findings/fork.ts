import { groupBy } from "../../base/collections.ts";
import { shortRoot, ZERO_ROOT } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { about, named, PARTITIONED, seeLogs, sidesInWords } from "./phrases.ts";

/** A late block splits the heads for a slot or two, which is no fault. */
const WARNING_AGE = 3;
const ERROR_AGE = 8;

export interface Branch {
  readonly root: string;
  readonly slot: number;
  /** Those whose block is this tip, or an ancestor of it. */
  readonly nodes: Observed[];
}

/** The nodes, grouped by chains that conflict, most followed first. A node that only lags joins a longer chain. */
export function branchesOf({ nodes, tree }: Snapshot, which: "head" | "finalized"): Branch[] {
  const tips = [...groupBy(nodes, ({ chain }) => chain?.[which]?.root)]
    .flatMap(([root, group]) => {
      const slot = group[0]?.chain?.[which]?.slot ?? 0;
      return root && root !== ZERO_ROOT ? { root, slot, nodes: group } : [];
    })
    .sort((a, b) => b.slot - a.slot || b.nodes.length - a.nodes.length);
  const branches: Branch[] = [];
  for (const tip of tips) {
    const longer = branches.find((branch) => branch.slot > tip.slot && !tree.conflict(tip.root, branch.root));
    if (longer) longer.nodes.push(...tip.nodes);
    else branches.push(tip);
  }
  for (const branch of branches) branch.nodes.sort((a, b) => nodes.indexOf(a) - nodes.indexOf(b));
  return branches.sort((a, b) => b.nodes.length - a.nodes.length);
}

function sides(branches: readonly Branch[]): string {
  return sidesInWords(branches.map(({ nodes, root, slot }) => `${named(nodes)} at ${shortRoot(root)}, slot ${slot}`));
}

export function forkFindings(snapshot: Snapshot): Finding[] {
  const finalized = branchesOf(snapshot, "finalized");
  if (finalized.length > 1) {
    const nodes = finalized.flatMap((branch) => branch.nodes);
    const message = `Conflicting blocks are finalized, which is a safety failure (${sides(finalized)}): keep the evidence with \`spin-node bundle\``;
    return about(nodes, "fork", "error", message);
  }
  const branches = branchesOf(snapshot, "head");
  const [main, ...others] = branches;
  if (!main || others.length === 0) return [];
  const firstOff = (a: Branch, b: Branch): number => snapshot.tree.blocksOff(a.root, b.root).at(-1)?.slot ?? a.slot;
  // Two chains conflict from the slot in which the second of them got a block of its own.
  const since = Math.min(...others.map((other) => Math.max(firstOff(other, main), firstOff(main, other))));
  const age = snapshot.slot - since;
  // A first round knows nothing from before the finalized block, so such a fork may look younger than it is.
  const defiesFinality = others.some(({ root }) => snapshot.tree.conflict(root, snapshot.finalized.root));
  if (age < WARNING_AGE && !defiesFinality) return [];
  const strays = others.flatMap((branch) => branch.nodes);
  const fix = snapshot.network.partition?.length ? PARTITIONED : `look for rejected blocks in ${seeLogs(strays)}`;
  const message = `The nodes have followed ${branches.length} chains since slot ${since}${defiesFinality ? " or earlier" : ""} (${sides(branches)}): ${fix}`;
  return about(strays, "fork", age >= ERROR_AGE ? "error" : "warning", message);
}
