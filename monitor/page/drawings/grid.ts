import { gridSlots, type PageNetwork } from "../../page-contract.ts";
import type { SlotRecord } from "../../timeline/record.ts";
import { resolutionOf } from "../../timeline/summary.ts";
import { clipped, html, rem, show, svg } from "../dom.ts";
import { delayText, hrefOf } from "../parts.ts";
import { type Box, CELLS, type CellKind, delayOf, layersOf } from "./cells.ts";

const KINDS = ["empty", "prompt", "late", "orphaned", "unseen", "missed", "absent", "proposer", "reorg"] as const;
const MAX_NAME = 16;

interface Place {
  readonly record: SlotRecord;
  readonly name: string;
  readonly column: Box;
}

export interface GridRange {
  readonly first: number;
  readonly columns: number;
}

function legendKey(kind: CellKind): HTMLElement {
  const layer = (each: CellKind): SVGElement =>
    svg("path", { class: each, d: CELLS[each].path({ x: 0, y: 0, w: 14, h: 14 }) });
  const image = svg("svg", { viewBox: "0 0 14 14" }, layer(kind === "proposer" ? "prompt" : "empty"), layer(kind));
  return html("li", {}, image, CELLS[kind].label);
}

/** A cell for each node and slot. One path for each kind of cell keeps thousands of cells cheap to redraw. */
export class Grid {
  readonly #drawing = html("div", { class: "drawing grid" });
  readonly #note = html("p", { class: "note" });
  #placeAt: (x: number, y: number) => Place | undefined = () => undefined;
  #pointer: [x: number, y: number] | undefined;
  #resolutionMs: number | null = null;

  constructor(card: HTMLElement) {
    const legend = html("ul", { class: "legend" }, ...KINDS.filter((kind) => CELLS[kind].label).map(legendKey));
    card.querySelector(".caption")?.append(legend);
    card.append(this.#drawing, this.#note);
    for (const type of ["pointermove", "mouseleave", "click"] as const) {
      this.#drawing.addEventListener(type, ({ clientX, clientY }) => {
        const { left, top } = this.#drawing.getBoundingClientRect();
        const point: [number, number] = [clientX - left, clientY - top];
        const slot = type === "click" ? this.#placeAt(...point)?.record.slot : undefined;
        if (slot !== undefined) location.hash = hrefOf({ kind: "slot", slot });
        this.#pointer = type === "pointermove" ? point : undefined;
        this.#showPointed();
      });
    }
  }

  /** Draws as many slots up to `last` as fit. */
  draw(network: PageNetwork, names: readonly string[], records: readonly SlotRecord[], last = network.slot): GridRange {
    const unit = rem();
    const width = this.#drawing.clientWidth;
    const rowHeight = Math.floor(Math.max(unit * 0.62, Math.min(unit * 1.7, (unit * 19) / names.length, width / 22)));
    const fontSize = Math.min(unit * 0.85, rowHeight * 0.95);
    const left = Math.round(Math.min(MAX_NAME, Math.max(...names.map((name) => name.length))) * fontSize * 0.62 + 10);
    const top = Math.round(unit * 1.3);
    const columns = Math.max(
      1,
      Math.min(gridSlots(names.length), Math.floor((width - left) / Math.max(rowHeight, unit * 0.8))),
    );
    const step = (width - left) / columns;
    const first = Math.max(1, last - columns + 1);
    const xOf = (slot: number): number => Math.round(left + (slot - first) * step);
    const gap = rowHeight > 14 ? 3 : 1;
    const bottom = top + names.length * rowHeight;
    const widthOf = (slot: number): number => xOf(slot + 1) - xOf(slot) - gap;

    const bySlot = new Map(records.map((record) => [record.slot, record]));
    const paths = new Map<CellKind, string>();
    const labels: SVGElement[] = [];
    const labelEvery = [5, 10, 20, 50].find((count) => count * step > unit * (2 + String(last).length * 0.5)) ?? 50;
    for (let slot = first; slot < first + columns; slot++) {
      const record = bySlot.get(slot);
      const isOver = slot < network.slot || !network.live;
      if (slot % labelEvery === 0 && xOf(slot) < width - unit * String(slot).length * 0.55) {
        labels.push(svg("text", { x: xOf(slot), y: top - unit * 0.45, class: "tick" }, slot));
      }
      for (const [row, name] of names.entries()) {
        const box: Box = { x: xOf(slot), y: top + row * rowHeight, w: widthOf(slot), h: rowHeight - gap };
        const kinds = record ? layersOf(record, name, network.secondsPerSlot * 500, isOver) : (["empty"] as const);
        for (const kind of kinds) paths.set(kind, (paths.get(kind) ?? "") + CELLS[kind].path(box));
      }
    }
    const nameLabel = (name: string, row: number): SVGElement =>
      svg(
        "a",
        { href: hrefOf({ kind: "node", name }), tabindex: -1 },
        svg(
          "text",
          { y: top + (row + 0.5) * rowHeight - gap / 2, class: "name", "font-size": fontSize },
          clipped(name, MAX_NAME),
        ),
      );
    const finalized = Math.min(network.finalized ?? 0, first + columns - 1);
    const finalEnd = xOf(finalized + 1) - gap;
    const finality = finalized >= first && [
      svg("path", { class: "final", d: `M${left} ${bottom + 3}H${finalEnd}` }),
      svg("text", { x: Math.max(finalEnd, left + unit * 3), y: bottom + unit * 1.25, class: "tick end" }, "finalized"),
    ];
    const image = svg(
      "svg",
      { width, height: bottom + unit * 1.4, role: "img", "aria-label": "When each node showed each slot's block" },
      svg("path", { class: "pointed" }),
      ...KINDS.map((kind) => svg("path", { class: kind, d: paths.get(kind) ?? "" })),
      ...names.map(nameLabel),
      ...labels,
      ...(finality || []),
    );
    show(this.#drawing, image);

    this.#resolutionMs = resolutionOf({ slots: records });
    this.#placeAt = (x, y) => {
      const record = x >= left ? bySlot.get(first + Math.floor((x - left) / step)) : undefined;
      const name = names[Math.floor((y - top) / rowHeight)];
      if (!record || !name) return undefined;
      return {
        record,
        name,
        column: { x: xOf(record.slot) - gap, y: top - gap, w: widthOf(record.slot) + 2 * gap, h: bottom - top + gap },
      };
    };
    this.#showPointed();
    return { first, columns };
  }

  #showPointed(): void {
    const place = this.#pointer && this.#placeAt(...this.#pointer);
    const polling = this.#resolutionMs
      ? ` Nodes are asked about every ${Math.round(this.#resolutionMs / 100) / 10 || 0.1} s.`
      : "";
    this.#drawing.classList.toggle("clickable", !!place);
    this.#drawing.querySelector(".pointed")?.setAttribute("d", place ? CELLS.empty.path(place.column) : "");
    show(
      this.#note,
      place ? describe(place, this.#resolutionMs) : `Click a slot to open it. Late is after half a slot.${polling}`,
    );
  }
}

function describe({ record, name }: Place, resolutionMs: number | null): string {
  const delay = delayOf(record, name);
  const isPolled = !Object.hasOwn(record.arrivalMs ?? {}, name);
  const when = typeof delay === "number" ? ` after ${delayText(delay, isPolled, resolutionMs)}` : "";
  const depths = record.reorgs.filter(({ node }) => node === name).map(({ depth }) => `Reorg of depth ${depth}.`);
  return [
    `Slot ${record.slot}${record.proposer ? `, ${record.proposer.node}'s turn` : ""}: ${record.block}.`,
    ...(record.block === "missed" || record.block === "unknown"
      ? []
      : [`${name} ${delay === undefined ? "has not shown it" : `had it${when}`}.`]),
    ...depths,
  ].join(" ");
}
