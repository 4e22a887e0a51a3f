import { shortRoot } from "../../chain.ts";
import type { ForksDetail, PageNetwork } from "../../page-contract.ts";
import { byId, html, show } from "../dom.ts";
import { showFork } from "../drawings/fork.ts";
import { known, nodeLinks, note, slotLink, table } from "../parts.ts";

export function showForks({ live }: PageNetwork, { branches, past, pastCount }: ForksDetail): void {
  const chains = branches.length > 0 ? `${branches.length} chains` : "one chain";
  const hasRoots = !live || live.status.head.root !== null;
  show(
    byId("forks-title"),
    !hasRoots
      ? "No node gives roots, so forks go unseen"
      : live
        ? `The nodes follow ${chains}`
        : `The run ended on ${chains}`,
  );
  showFork(byId("forks-tree"), branches);
  const heads = branches.map(({ slot, root, nodes }) => [
    slotLink(slot),
    html("code", { title: root }, shortRoot(root)),
    html("span", { class: "wrapped" }, ...nodeLinks(nodes)),
  ]);
  show(byId("heads"), table(["Head", "Root", "Followed by"], heads, 3));
  const rows = past.map(({ from, to, orphaned, reorgDepth }) => [
    slotLink(from, from === to ? known(from) : `${known(from)} to ${known(to)}`),
    orphaned,
    reorgDepth || "–",
  ]);
  show(
    byId("past-forks"),
    past.length > 0
      ? table(["Slots", "Orphaned blocks", "Deepest reorg"], rows, 1)
      : note("No block has been orphaned, and no node has had a reorg."),
    pastCount > past.length && note(`These are the latest ${past.length} of ${known(pastCount)}.`),
  );
}
