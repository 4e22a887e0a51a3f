import { type Markup, markup } from "../../markup.ts";

/** Maps values from `min` to `max` onto pixels. */
export interface Scale {
  (value: number): number;
  readonly min: number;
  readonly max: number;
  readonly ticks: readonly number[];
}

export function scaleOf(
  values: readonly number[],
  [from, to]: readonly [number, number],
  { isWhole = true, ticks = 6 } = {},
): Scale {
  const min = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const highest = values.reduce((a, b) => Math.max(a, b), min);
  const max = highest > min ? highest : min + 1;
  const rough = Math.max((max - min) / ticks, isWhole ? 1 : 0);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  const first = Math.ceil(min / step);
  const marks = Array.from({ length: Math.floor(max / step) - first + 1 }, (_, place) => (first + place) * step);
  const place = (value: number): number => from + ((value - min) / (max - min)) * (to - from);
  return Object.assign(place, { min, max, ticks: marks });
}

/** Level lines, and the numbers of both axes. Those of `x` stand at the height `baseline`. */
export function grid(x: Scale, y: Scale, baseline: number): Markup {
  const levels = y.ticks.map(
    (tick) => markup`<line class="level" x1="${x(x.min)}" x2="${x(x.max)}" y1="${y(tick)}" y2="${y(tick)}"/>
<text class="tick" text-anchor="end" x="${x(x.min) - 8}" y="${y(tick) + 4}">${tick}</text>`,
  );
  const columns = x.ticks.map(
    (tick) => markup`<text class="tick" text-anchor="middle" x="${x(tick)}" y="${baseline}">${tick}</text>`,
  );
  return markup`${levels}${columns}`;
}
