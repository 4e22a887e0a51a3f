import { groupBy, upperMedian } from "../../../base/collections.ts";
import { listed } from "../../../base/wording.ts";
import { type Markup, markup } from "../../markup.ts";
import type { Measurement, Quantity } from "../result.ts";
import { grid, scaleOf } from "./axes.ts";

const PANELS: readonly (readonly [Quantity, string])[] = [
  ["block_processing_ms", "Block processing"],
  ["aggregate_verification_ms", "Signature verification (aggregates)"],
];
const [PANEL_WIDTH, PANEL_HEIGHT] = [520, 330];
const LEGEND_COLUMNS = 6;
const COLOURS = [
  "#2f7ae5",
  "#e08214",
  "#1f9d55",
  "#b04fd6",
  "#d6404a",
  "#17a2b8",
  "#8c6d31",
  "#e377c2",
  "#7f8a9c",
  "#a3a800",
];
// The plot is also a file of its own, so it brings its styles, and takes the page's colours where there is one.
const STYLE = markup`.plot{font:12px system-ui,sans-serif}.plot .ground{fill:var(--card,#fff)}.plot text{fill:var(--muted,#566073)}.plot .title{fill:var(--text,#151b26);font-size:14px;font-weight:600}.plot .level{stroke:var(--line,#e1e5ec)}.plot .void{fill:var(--faint,#edf0f4)}`;

/** Milliseconds against attestations, each for one block: a dot for each reading, and a line through each client's medians. */
export function measurementPlot(measurement: Measurement): Markup {
  const clients = [...new Set(measurement.rows.map(({ client }) => client))];
  const colourOf = (client: string): string => COLOURS[clients.indexOf(client) % COLOURS.length] ?? "";
  const [width, height] = [
    PANELS.length * PANEL_WIDTH,
    PANEL_HEIGHT + 20 * Math.ceil(clients.length / LEGEND_COLUMNS) + 8,
  ];
  const panels = PANELS.map(
    ([quantity, title], index) => markup`<g transform="translate(${index * PANEL_WIDTH} 0)">
<text class="title" x="56" y="22">${title}, ms for each block</text>${panel(measurement, quantity, colourOf)}</g>`,
  );
  const legend = clients.map((client, index) => {
    const [x, y] = [60 + 160 * (index % LEGEND_COLUMNS), PANEL_HEIGHT + 10 + 20 * Math.floor(index / LEGEND_COLUMNS)];
    return markup`<circle cx="${x}" cy="${y}" r="5" fill="${colourOf(client)}"/><text x="${x + 10}" y="${y + 4}">${client}</text>`;
  });
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="plot" viewBox="0 0 ${width} ${height}" role="img" aria-label="Time to process a block and to verify its signatures, against its attestations">
<style>${STYLE}</style><rect class="ground" width="${width}" height="${height}"/>${panels}${legend}</svg>`;
}

function panel({ rows, unreported }: Measurement, quantity: Quantity, colourOf: (client: string) => string): Markup {
  const [left, right, top, bottom] = [56, PANEL_WIDTH - 20, 52, PANEL_HEIGHT - 48];
  const points = rows.flatMap(({ client, blocks, attestations, [quantity]: ms }) =>
    blocks && attestations !== undefined && ms !== undefined
      ? { client, x: attestations / blocks, y: ms / blocks }
      : [],
  );
  const needed: readonly Quantity[] = ["blocks", "attestations", quantity];
  const lacking = new Set(unreported.flatMap((each) => (needed.includes(each.quantity) ? each.clients : [])));
  const why = lacking.size > 0 && `Not reported by ${listed([...lacking])}`;
  if (points.length === 0) {
    return markup`<rect class="void" x="${left}" y="${top - 12}" width="${right - left}" height="${bottom - top + 12}" rx="6"/>
<text text-anchor="middle" x="${(left + right) / 2}" y="${(top + bottom) / 2}">${why || "No block was imported"}</text>`;
  }
  const x = scaleOf([0, ...points.map((point) => point.x)], [left, right], { ticks: 10 });
  const y = scaleOf([0, ...points.map((point) => point.y)], [bottom, top], { isWhole: false });
  const series = [...groupBy(points, ({ client }) => client)].map(([client, own]) => {
    const medians = [...groupBy(own, (point) => Math.round(point.x))]
      .sort(([a], [b]) => a - b)
      .map(
        ([load, group]) => markup`${x(Math.min(load, x.max))},${y(upperMedian(group, (point) => point.y)?.y ?? 0)} `,
      );
    const dots = own.map((point) => markup`<circle cx="${x(point.x)}" cy="${y(point.y)}" r="3"/>`);
    return markup`<g fill="${colourOf(client)}" fill-opacity="0.35">${dots}</g>
<polyline points="${medians}" fill="none" stroke="${colourOf(client)}" stroke-width="2" stroke-linejoin="round"/>`;
  });
  return markup`<text x="${left}" y="39">${why}</text>${grid(x, y, bottom + 18)}${series}
<text text-anchor="middle" x="${(left + right) / 2}" y="${bottom + 38}">attestations in the block</text>`;
}
