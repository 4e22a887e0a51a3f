import { plural } from "../../../base/wording.ts";
import type { SlotSpan } from "../../page-contract.ts";
import { rem, show, svg } from "../dom.ts";
import { hrefOf, known } from "../parts.ts";
import type { GridRange } from "./grid.ts";

const MIN_SCALE_SLOTS = 8;

/** The whole run: how far finality was behind, and marks where blocks were lost. A click centres the grid there. */
export function showStrip(target: HTMLElement, spans: readonly SlotSpan[], shown: GridRange): void {
  const unit = rem();
  const width = target.clientWidth;
  const [from, to] = [spans[0]?.from ?? 0, spans.at(-1)?.to ?? 0];
  const worstLag = Math.max(0, ...spans.map(({ lag }) => lag));
  const xOf = (slot: number): number => Math.min(width, Math.max(0, ((slot - from) * width) / (to - from + 1)));
  const [top, base, markHeight] = [unit * 0.3, unit * 4, unit * 0.55];
  const bottom = base + 2 * markHeight + 6;
  const bars = (heightOf: (span: SlotSpan) => number, end: number): string =>
    spans
      .filter((span) => heightOf(span) > 0)
      .map((span) => {
        const x = Math.floor(xOf(span.from));
        return `M${x} ${end}v${-heightOf(span)}H${Math.max(x + 2, Math.floor(xOf(span.to + 1)))}V${end}z`;
      })
      .join("");
  const links = spans.map((span) => {
    const slots = span.from === span.to ? `Slot ${span.from}` : `Slots ${span.from} to ${span.to}`;
    return svg(
      "a",
      { href: hrefOf({ kind: "timeline", slot: Math.min(to, span.to + Math.floor(shown.columns / 2)) }), tabindex: -1 },
      svg(
        "title",
        {},
        `${slots}: finality ${plural(span.lag, "slot")} behind, ${span.missed} missed, ${span.orphaned} orphaned`,
      ),
      svg("rect", { class: "target", x: xOf(span.from), width: xOf(span.to + 1) - xOf(span.from), height: bottom }),
    );
  });
  const frameWidth = Math.max(4, xOf(shown.first + shown.columns) - xOf(shown.first) - 2);
  const labelY = bottom + unit;
  show(
    target,
    svg(
      "svg",
      { width, height: labelY + unit * 0.3, role: "img", "aria-label": "Finality and lost blocks over the whole run" },
      svg("rect", { class: "empty", width, height: bottom, rx: 3 }),
      svg("path", {
        class: "lag",
        d: bars(({ lag }) => (lag * (base - top)) / Math.max(MIN_SCALE_SLOTS, worstLag), base),
      }),
      svg("path", { class: "no-block", d: bars(({ missed }) => (missed ? markHeight : 0), base + markHeight + 2) }),
      svg("path", { class: "orphaned", d: bars(({ orphaned }) => (orphaned ? markHeight : 0), bottom - 2) }),
      svg("rect", {
        class: "frame",
        x: Math.min(xOf(shown.first) + 1, width - frameWidth - 1),
        y: 1,
        width: frameWidth,
        height: bottom - 2,
        rx: 3,
      }),
      svg("text", { class: "tick", y: labelY }, known(from)),
      svg(
        "text",
        { class: "tick middle", x: width / 2, y: labelY },
        `finality at worst ${plural(worstLag, "slot")} behind`,
      ),
      svg("text", { class: "tick end", x: width, y: labelY }, known(to)),
      ...links,
    ),
  );
}
