import { plural } from "../../../base/wording.ts";
import { shortRoot } from "../../chain.ts";
import type { ForkBranch } from "../../page-contract.ts";
import { rem, show, svg } from "../dom.ts";
import { hrefOf } from "../parts.ts";

const SHARED_BLOCKS = 3;

type Lane = ForkBranch & { readonly parent?: { readonly lane: number; readonly slot: number } };

/** Each branch keeps the blocks that no earlier one has, and knows where it leaves them. */
function lanesOf(branches: readonly ForkBranch[]): Lane[] {
  const owners = new Map<string, number>();
  return branches.map((branch, lane) => {
    const joint = branch.blocks.find(({ root }) => owners.has(root));
    const blocks = branch.blocks.filter(({ root }) => !owners.has(root));
    for (const { root } of blocks) owners.set(root, lane);
    return { ...branch, blocks, parent: joint && { lane: owners.get(joint.root) ?? 0, slot: joint.slot } };
  });
}

/** Hides the target's card while there is no fork. `marked` is the slot that the view is about. */
export function showFork(target: HTMLElement, branches: readonly ForkBranch[], marked?: number): void {
  target.closest("section")?.toggleAttribute("hidden", branches.length === 0);
  if (branches.length === 0) return;
  const lanes = lanesOf(branches);
  const unit = rem();
  const width = target.clientWidth;
  const last = Math.max(...lanes.map(({ slot }) => slot));
  const split = Math.min(...lanes.slice(1).map((lane) => lane.parent?.slot ?? lane.blocks.at(-1)?.slot ?? lane.slot));
  const first = Math.max(0, Math.min(split - SHARED_BLOCKS, marked ?? split));
  const step = Math.min(unit * 5, (width - unit * 2) / Math.max(1, last - first));
  const radius = Math.max(2, Math.min(unit * 0.85, step * 0.42));
  const xOf = (slot: number): number => unit + (slot - first) * step;
  const yOf = (lane: number): number => unit * (2.3 + lane * 3.6);

  const edges = lanes.map(({ blocks, parent, slot }, lane) => {
    const start = Math.max(first, blocks.at(-1)?.slot ?? slot);
    const [x, y] = parent ? [xOf(parent.slot), yOf(parent.lane)] : [xOf(start), yOf(lane)];
    const bend = Math.min(step, xOf(start) - x);
    return svg("path", { class: "edge", d: `M${x} ${y}Q${x} ${yOf(lane)} ${x + bend} ${yOf(lane)}H${xOf(slot)}` });
  });
  const blockMarks = lanes.flatMap(({ blocks, root: tip }, lane) =>
    blocks
      .filter(({ slot }) => slot >= first)
      .map(({ slot, root }) =>
        svg(
          "a",
          {
            href: hrefOf({ kind: "slot", slot }),
            tabindex: root === tip ? 0 : -1,
            class: ["block", root === tip ? "tip" : "", slot === marked ? "marked" : ""].join(" "),
            transform: `translate(${xOf(slot)} ${yOf(lane)})`,
          },
          svg("title", {}, `Slot ${slot}: ${root}`),
          svg("circle", { r: radius }),
          radius > unit * 0.7 && svg("text", {}, slot < 1000 ? slot : `…${String(slot).slice(-2)}`),
        ),
      ),
  );
  const labels = lanes.map(({ nodes, root, slot }, lane) => {
    const who = nodes.length > (width > unit * 40 ? 6 : 2) ? plural(nodes.length, "node") : nodes.join(", ");
    const label = `${marked === undefined ? "" : "seen by "}${who} · slot ${slot} · ${shortRoot(root)}`;
    const x = Math.min(width, Math.max(xOf(slot) + radius, label.length * unit * 0.5 + unit));
    return svg("text", { x, y: yOf(lane) - unit * 1.3, class: "end label" }, label);
  });
  const size = {
    width,
    height: yOf(lanes.length - 1) + unit * 1.1,
    role: "group",
    "aria-label": `${lanes.length} heads`,
  };
  show(target, svg("svg", size, ...edges, ...blockMarks, ...labels));
}
