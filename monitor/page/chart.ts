import uPlot from "uplot";
import type { PageNetwork } from "../page-contract.ts";
import { byId, html, rem, show, svg } from "./dom.ts";

const LINES = [
  { label: "Head", colour: "--head", dash: [] },
  { label: "Justified", colour: "--justified", dash: [7, 4] },
  { label: "Finalized", colour: "--finalized", dash: [2, 3] },
];
const MIN_SLOTS = 48;
const STEPS = [1, 2, 5]
  .flatMap((step) => [1, 10, 100, 1000, 10_000, 100_000].map((scale) => step * scale))
  .sort((a, b) => a - b);

/** Asked at each drawing, so the chart follows a change between light and dark. */
const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(name);

let plot: uPlot | undefined;

function createPlot(target: HTMLElement): uPlot {
  const axis: uPlot.Axis = {
    stroke: colour("--muted"),
    font: `${Math.round(rem() * 0.8)}px system-ui, sans-serif`,
    grid: { stroke: colour("--line"), width: 1 },
    ticks: { show: false },
    incrs: STEPS,
  };
  const series = LINES.map(({ label, colour: name, dash }) => ({
    label,
    stroke: colour(name),
    width: 2.5,
    dash: dash.map((length) => length * devicePixelRatio),
    points: { show: false },
  }));
  const options: uPlot.Options = {
    width: 100,
    height: 100,
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false }, y: { range: (_plot, min, max) => [Math.max(0, min - 1), Math.max(max + 1, 5)] } },
    axes: [
      { ...axis, size: rem() * 1.8, space: rem() * 5 },
      { ...axis, size: (_plot, labels) => rem() * (1 + 0.5 * (labels?.at(-1)?.length ?? 1)), space: rem() * 2.5 },
    ],
    series: [{}, ...series],
  };
  const key = ({ label, colour: name, dash }: (typeof LINES)[number]): HTMLElement => {
    const line = svg("path", {
      d: "M0 6h28",
      stroke: `var(${name})`,
      "stroke-width": 3,
      "stroke-dasharray": dash.join(),
    });
    return html("li", {}, svg("svg", { viewBox: "0 0 28 12", class: "wide" }, line), label);
  };
  show(byId("chart-legend"), ...LINES.map(key));
  return new uPlot(options, [[], [], [], []], target);
}

export function showChart({ history, status }: PageNetwork): void {
  const target = byId("chart");
  plot ??= createPlot(target);
  // During a stall the chart widens, to keep its beginning in view.
  const from = Math.min(status.slot - MIN_SLOTS, status.finalized.slot - MIN_SLOTS / 4);
  const rows = history.filter(([slot]) => slot >= from);
  const column = (index: 1 | 2 | 3): (number | null)[] => rows.map((row) => row[index]);
  plot.setSize({ width: target.clientWidth, height: target.clientHeight });
  plot.setData([rows.map(([slot]) => slot), column(1), column(2), column(3)]);
}
