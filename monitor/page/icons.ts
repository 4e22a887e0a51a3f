import { svg } from "./dom.ts";

export type Tone = "good" | "info" | "warning" | "error" | "idle";

const CIRCLE = "M12 1a11 11 0 1 0 0 22a11 11 0 0 0 0-22z";

/** Each tone has an outline and a mark of its own, so that colour is never the only difference. */
const ICONS: Readonly<Record<Tone, readonly [outline: string, mark: string, colour: string]>> = {
  good: [CIRCLE, "M7 12.5l3.5 3.5l6.5-7.5", "#17803d"],
  info: [CIRCLE, "M12 6.5v6l4 2", "#1f66d0"],
  warning: ["M12 1.5L23.5 22H.5z", "M12 9v5.5M12 18.4v.1", "#b36b00"],
  error: ["M7.5 1h9L23 7.5v9L16.5 23h-9L1 16.5v-9z", "M8 8l8 8M16 8l-8 8", "#c9252d"],
  idle: [CIRCLE, "M7.5 12h9", "#667085"],
};

export function icon(tone: Tone): SVGElement {
  const [outline, mark] = ICONS[tone];
  return svg(
    "svg",
    { class: `sign ${tone}`, viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: outline }),
    svg("path", { d: mark, class: "mark" }),
  );
}

export function faviconUrl(tone: Tone): string {
  const [outline, mark, colour] = ICONS[tone];
  const image = svg(
    "svg",
    { viewBox: "0 0 24 24" },
    svg("path", { d: outline, fill: colour }),
    svg("path", { d: mark, fill: "none", stroke: "#fff", "stroke-width": 2.5, "stroke-linecap": "round" }),
  );
  return `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(image))}`;
}
