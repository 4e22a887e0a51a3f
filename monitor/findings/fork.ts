import { groupBy } from "../../base/collections.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { shortRoot, ZERO_ROOT } from "../chain.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { healAdvice, listGroups, named, otherBuildHint, rejectionAdvice } from "./phrases.ts";

/** A late block splits the heads for a slot or two, which is no fault. */
const WARNING_AGE = 3;
const ERROR_AGE = 8;

export interface Branch {
  readonly root: string;
  readonly slot: number;
  /** The nodes whose block is this tip, or an ancestor of it. */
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

/** "a and b at 0x12345678, slot 9; c at 0xabcdef01, slot 8". */
export function describeBranches(branches: readonly Branch[]): string {
  return listGroups(branches.map(({ nodes, root, slot }) => `${named(nodes)} at ${shortRoot(root)}, slot ${slot}`));
}

export function forkFindings(snapshot: Snapshot): Finding[] {
  const finalized = branchesOf(snapshot, "finalized");
  if (finalized.length > 1) {
    const nodes = finalized.flatMap((branch) => branch.nodes);
    return findingAbout(nodes, "fork", "error", {
      cause: `Conflicting blocks are finalized, which is a safety failure (${describeBranches(finalized)}).`,
      fix: `Keep the evidence with ${suggestCommand("bundle")}.`,
    });
  }
  const branches = branchesOf(snapshot, "head");
  const [main, ...others] = branches;
  if (!main || others.length === 0) return [];
  const firstOwnSlot = (a: Branch, b: Branch): number =>
    snapshot.tree.blocksNotIn(a.root, b.root).at(-1)?.slot ?? a.slot;
  // Two chains conflict from the slot in which the second of them got a block of its own.
  const since = Math.min(...others.map((other) => Math.max(firstOwnSlot(other, main), firstOwnSlot(main, other))));
  const age = snapshot.slot - since;
  // A first round knows nothing from before the finalized block, so such a fork may look younger than it is.
  const skipsFinalized = others.some(({ root }) => snapshot.tree.conflict(root, snapshot.finalized.root));
  if (age < WARNING_AGE && !skipsFinalized) return [];
  const isPartitioned = snapshot.network.partition?.length;
  const minority = others.flatMap((branch) => branch.nodes);
  return findingAbout(minority, "fork", age >= ERROR_AGE ? "error" : "warning", {
    cause: `The nodes have followed ${branches.length} chains since slot ${since}${skipsFinalized ? " or earlier" : ""} (${describeBranches(branches)}).${isPartitioned ? "" : otherBuildHint(snapshot, minority)}`,
    fix: isPartitioned ? healAdvice() : rejectionAdvice(),
  });
}
