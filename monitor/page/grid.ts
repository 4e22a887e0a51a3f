import type { PageNetwork } from "../page-contract.ts";
import type { SlotRecord } from "../timeline/record.ts";
import { type Box, CELLS, type CellKind, delayOf, layersOf } from "./cells.ts";
import { byId, clipped, html, rem, show, svg } from "./dom.ts";

const KINDS = ["empty", "prompt", "late", "orphaned", "unseen", "missed", "absent", "proposer", "reorg"] as const;
const MAX_NAME = 16;
const MAX_COLUMNS = 96;

let describeAt: (x: number, y: number) => string | undefined = () => undefined;
let pointer: [x: number, y: number] | undefined;
let defaultNote = "";

const showNote = (): void => show(byId("grid-note"), (pointer && describeAt(...pointer)) ?? defaultNote);

export function setUpGrid(): void {
  const box = { x: 0, y: 0, w: 14, h: 14 };
  const layer = (kind: CellKind): SVGElement => svg("path", { class: kind, d: CELLS[kind].path(box) });
  const key = (kind: CellKind): HTMLElement => {
    const image = svg("svg", { viewBox: "0 0 14 14" }, layer(kind === "proposer" ? "prompt" : "empty"), layer(kind));
    return html("li", {}, image, CELLS[kind].label);
  };
  show(byId("grid-legend"), ...KINDS.filter((kind) => CELLS[kind].label).map(key));
  const grid = byId("grid");
  for (const type of ["pointermove", "pointerdown", "mouseleave"] as const) {
    grid.addEventListener(type, ({ clientX, clientY }) => {
      const { left, top } = grid.getBoundingClientRect();
      pointer = type === "mouseleave" ? undefined : [clientX - left, clientY - top];
      showNote();
    });
  }
}

/** One path for each kind of cell keeps thousands of cells cheap to redraw. */
export function showGrid({ status, recent, secondsPerSlot }: PageNetwork): void {
  const names = status.nodes.map(({ name }) => name);
  const unit = rem();
  const width = byId("grid").clientWidth;
  const rowHeight = Math.floor(Math.max(unit * 0.62, Math.min(unit * 1.7, (unit * 19) / names.length, width / 22)));
  const fontSize = Math.min(unit * 0.85, rowHeight * 0.95);
  const left = Math.round(Math.min(MAX_NAME, Math.max(...names.map((name) => name.length))) * fontSize * 0.62 + 10);
  const top = Math.round(unit * 1.3);
  const columns = Math.max(1, Math.min(MAX_COLUMNS, Math.floor((width - left) / Math.max(rowHeight, unit * 0.8))));
  const step = (width - left) / columns;
  const first = Math.max(1, status.slot - columns + 1);
  const xOf = (slot: number): number => Math.round(left + (slot - first) * step);
  const gap = rowHeight > 14 ? 3 : 1;
  const bottom = top + names.length * rowHeight;

  const records = new Map(recent.map((record) => [record.slot, record]));
  const paths = new Map<CellKind, string>();
  const labels: SVGElement[] = [];
  const labelEvery =
    [5, 10, 20, 50].find((count) => count * step > unit * (2 + String(status.slot).length * 0.5)) ?? 50;
  for (let slot = first; slot < first + columns; slot++) {
    const record = records.get(slot);
    if (slot % labelEvery === 0 && xOf(slot) < width - unit * 2) {
      labels.push(svg("text", { x: xOf(slot), y: top - unit * 0.45, class: "tick" }, slot));
    }
    for (const [row, name] of names.entries()) {
      const box: Box = {
        x: xOf(slot),
        y: top + row * rowHeight,
        w: xOf(slot + 1) - xOf(slot) - gap,
        h: rowHeight - gap,
      };
      const kinds = record ? layersOf(record, name, secondsPerSlot * 500, slot < status.slot) : (["empty"] as const);
      for (const kind of kinds) paths.set(kind, (paths.get(kind) ?? "") + CELLS[kind].path(box));
    }
  }
  const nameLabel = (name: string, row: number): SVGElement =>
    svg(
      "text",
      { y: top + (row + 0.5) * rowHeight - gap / 2, class: "name", "font-size": fontSize },
      clipped(name, MAX_NAME),
    );
  const finalEnd = xOf(status.finalized.slot + 1) - gap;
  const finality = status.finalized.slot >= first && [
    svg("path", { class: "final", d: `M${left} ${bottom + 3}H${finalEnd}` }),
    svg("text", { x: Math.max(finalEnd, left + unit * 3), y: bottom + unit * 1.25, class: "tick end" }, "finalized"),
  ];
  const image = svg(
    "svg",
    { width, height: bottom + unit * 1.4, role: "img", "aria-label": "When each node showed each slot's block" },
    ...KINDS.map((kind) => svg("path", { class: kind, d: paths.get(kind) ?? "" })),
    ...names.map(nameLabel),
    ...labels,
    ...(finality || []),
  );
  show(byId("grid"), image);

  const resolution = recent.findLast(({ resolutionMs }) => resolutionMs)?.resolutionMs;
  defaultNote = `Late is after half a slot.${resolution ? ` Nodes are asked about every ${Math.round(resolution / 100) / 10 || 0.1} s.` : ""}`;
  describeAt = (x, y) => {
    const record = x >= left ? records.get(first + Math.floor((x - left) / step)) : undefined;
    const name = names[Math.floor((y - top) / rowHeight)];
    return record && name ? describe(record, name) : undefined;
  };
  showNote();
}

function describe(record: SlotRecord, node: string): string {
  const delay = delayOf(record, node);
  const seen = delay === undefined ? "has not shown it" : `showed it${delay === null ? "" : ` after ${delay} ms`}`;
  const depths = record.reorgs.filter((reorg) => reorg.node === node).map(({ depth }) => `Reorg of depth ${depth}.`);
  return [
    `Slot ${record.slot}${record.proposer ? `, ${record.proposer.node}'s turn` : ""}: ${record.block}.`,
    ...(record.block === "missed" || record.block === "unknown" ? [] : [`${node} ${seen}.`]),
    ...depths,
  ].join(" ");
}
