import uPlot from "uplot";
import { html, rem, show, svg } from "../dom.ts";

export interface Line {
  readonly label: string;
  /** The name of a CSS variable. */
  readonly colour: string;
  readonly dash?: readonly number[];
}

/** The x values are slots, unless `timeUnit` is given: then they are Unix seconds, and the y values have that unit. */
export interface ChartOptions {
  readonly lines: readonly Line[];
  readonly timeUnit?: string;
}

const STEPS = [1, 2, 5]
  .flatMap((step) => [1, 10, 100, 1000, 10_000, 100_000].map((scale) => step * scale))
  .sort((a, b) => a - b);

/** Asked at each drawing, so the chart follows a change between light and dark. */
const colour =
  (name: string, alpha = "") =>
  (): string =>
    getComputedStyle(document.body).getPropertyValue(name) + alpha;

function clockLabels(_plot: uPlot, seconds: number[], _axis: number, _space: number, step: number): string[] {
  const format: Intl.DateTimeFormatOptions = {
    hour: "2-digit",
    minute: "2-digit",
    second: step < 60 ? "2-digit" : undefined,
  };
  return seconds.map((at) => new Date(at * 1000).toLocaleTimeString("en-GB", format));
}

function createPlot(target: HTMLElement, { lines, timeUnit }: ChartOptions): uPlot {
  const axis: uPlot.Axis = {
    stroke: colour("--muted"),
    font: `${Math.round(rem() * 0.8)}px system-ui, sans-serif`,
    grid: { stroke: colour("--line"), width: 1 },
    ticks: { show: false },
  };
  const series = lines.map(({ label, colour: name, dash = [] }) => ({
    label,
    stroke: colour(name),
    fill: timeUnit ? colour(name, "22") : undefined,
    width: timeUnit ? 2 : 2.5,
    dash: dash.map((length) => length * devicePixelRatio),
    points: { show: false },
  }));
  const options: uPlot.Options = {
    width: 100,
    height: 100,
    padding: [8, rem() * 2, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: !!timeUnit },
      y: {
        range: (_plot, min, max) =>
          timeUnit ? [0, Math.max(max * 1.1, 5)] : [Math.max(0, min - 1), Math.max(max + 1, 5)],
      },
    },
    axes: [
      { ...axis, size: rem() * 1.8, space: rem() * 6, ...(timeUnit ? { values: clockLabels } : { incrs: STEPS }) },
      {
        ...axis,
        incrs: STEPS,
        values: (_plot, values) => values.map((value) => value.toLocaleString("en") + (timeUnit ?? "")),
        size: (_plot, labels) => rem() * (1 + 0.5 * (labels?.at(-1)?.length ?? 1)),
        space: rem() * 2.5,
      },
    ],
    series: [{}, ...series],
  };
  return new uPlot(options, [[], ...lines.map(() => [])], target);
}

/** Returns the function that draws it. A row is an x value, then a y value for each line. */
export function chart(
  target: HTMLElement,
  options: ChartOptions,
): (rows: readonly (readonly (number | null)[])[]) => void {
  let plot: uPlot | undefined;
  return (rows) => {
    plot ??= createPlot(target, options);
    plot.setSize({ width: target.clientWidth, height: target.clientHeight });
    plot.setData([
      rows.map(([x]) => x ?? 0),
      ...options.lines.map((_, line) => rows.map((row) => row[line + 1] ?? null)),
    ]);
  };
}

export function showLegend(target: HTMLElement, lines: readonly Line[]): void {
  const key = ({ label, colour: name, dash = [] }: Line): HTMLElement => {
    const line = svg("path", {
      d: "M0 6h28",
      stroke: `var(${name})`,
      "stroke-width": 3,
      "stroke-dasharray": dash.join(),
    });
    return html("li", {}, svg("svg", { viewBox: "0 0 28 12", class: "wide" }, line), label);
  };
  show(target, ...lines.map(key));
}
