import type { NodeState } from "../../../monitor/status.ts";
import { type Markup, markup } from "../../markup.ts";
import type { Sample, ScenarioResult, StepResult } from "../result.ts";
import { grid, type Scale, scaleOf } from "./axes.ts";

const WIDTH = 1040;
const PLOT_HEIGHT = 250;
const BADGE = 22;
const CHARACTER = 7.2;
export const SERIES = ["head", "justified", "finalized"] as const;

/** Several states share a colour; the tooltip tells them apart. */
export const LANE_TONES: Readonly<Record<NodeState, string>> = {
  online: "online",
  busy: "online",
  behind: "behind",
  starting: "behind",
  paused: "paused",
  "not-started": "absent",
  down: "down",
  unresponsive: "silent",
  "bad-answer": "silent",
  "wrong-genesis": "silent",
  "clock-skew": "silent",
};

export const isFault = ({ kind }: StepResult): boolean => kind !== "expect" && kind !== "wait" && kind !== "measure";

/** The chain's slots against the clock, with the steps above and each node's state below. */
export function slotChart({ samples, steps, nodes }: ScenarioResult): Markup {
  const left = 36 + CHARACTER * Math.max(4, ...nodes.map(({ name }) => name.length));
  const spans = steps.flatMap((step) => (step.slots ? { step, ...step.slots } : []));
  const times = [...samples.flatMap(({ slot }) => [slot, slot + 1]), ...spans.flatMap(({ from, to }) => [from, to])];
  const x = scaleOf(times, [left, WIDTH - 16], { ticks: 14 });

  // Steps that begin together stand side by side, each with a line to its moment.
  const places = spans.map(({ from }) => x(from));
  const gap = Math.min(BADGE + 3, (WIDTH - left) / Math.max(1, spans.length));
  for (const [index, place] of places.entries()) places[index] = Math.max(place, (places[index - 1] ?? -gap) + gap);
  for (let index = places.length - 1; index >= 0; index--) {
    places[index] = Math.min(places[index] ?? 0, (places[index + 1] ?? WIDTH + gap - BADGE / 2 - 1) - gap);
  }

  const top = BADGE + 22;
  const heights = samples.flatMap((sample) => SERIES.flatMap((series) => sample[series] ?? []));
  const y = scaleOf(heights, [top + PLOT_HEIGHT - 8, top + 8]);
  const lanesTop = top + PLOT_HEIGHT + 12;
  const laneHeight = nodes.length > 16 ? 14 : 20;
  const bottom = lanesTop + nodes.length * laneHeight;

  const label = (text: string, at: number): Markup =>
    markup`<text class="kind" text-anchor="end" transform="translate(${at - 5} ${top + 4}) rotate(-90)">${text}</text>`;
  const marks = spans.map(({ step, from }, index) => {
    const place = places[index] ?? 0;
    return markup`<g class="step ${step.status} ${isFault(step) && "fault"}"><title>${step.number}. ${step.title}</title>
<path d="M${place} ${BADGE}L${x(from)} ${top}V${bottom}"/><circle cx="${place}" cy="${BADGE / 2 + 1}" r="${BADGE / 2}"/>
<text text-anchor="middle" x="${place}" y="${BADGE / 2 + 5}">${step.number}</text>${isFault(step) && label(step.kind, x(from))}</g>`;
  });
  const band = (kind: string, from: number, to: number): Markup =>
    markup`<rect class="band ${kind}" x="${x(from)}" y="${top}" width="${x(to) - x(from)}" height="${PLOT_HEIGHT}"/>`;
  const bands = [
    runsOf(samples, ({ isPartitioned }) => isPartitioned).map(
      ({ value, from, to }) => value && band("partitioned", from, to),
    ),
    spans.map(({ step, from, to }) => step.status === "failed" && band("failed", from, to)),
  ];
  const lanes = nodes.map(({ name, isAggregator }, index) => {
    const laneTop = lanesTop + index * laneHeight;
    const cells = runsOf(samples, ({ states }) => states[name] ?? "not-started").map(
      ({ value, from, to }) =>
        markup`<rect class="lane ${LANE_TONES[value]}" x="${x(from)}" y="${laneTop + 2}" width="${x(to) - x(from)}" height="${laneHeight - 4}"><title>${name}: ${value}, slots ${from} to ${to - 1}</title></rect>`,
    );
    return markup`<text class="name" text-anchor="end" x="${left - 8}" y="${laneTop + laneHeight / 2 + 4}">${isAggregator && "◆ "}${name}</text>${cells}`;
  });
  return markup`<svg class="chart" viewBox="0 0 ${WIDTH} ${bottom + 40}" role="img" aria-label="The head, justified and finalized slots over time, with the steps and the state of each node">
${bands}${grid(x, y, bottom + 16)}${lanes}${marks}
${SERIES.map((series) => markup`<path class="series ${series}" d="${stairs(samples, series, x, y)}"/>`)}
<text class="tick" text-anchor="middle" x="${(left + WIDTH) / 2}" y="${bottom + 36}">slot by the clock</text>
</svg>`;
}

/** Stretches of adjacent slots with one value. `to` is the slot after the last. */
function runsOf<T>(samples: readonly Sample[], read: (sample: Sample) => T): { value: T; from: number; to: number }[] {
  const runs: { value: T; from: number; to: number }[] = [];
  for (const sample of samples) {
    const [last, value] = [runs.at(-1), read(sample)];
    if (last?.value === value && last.to === sample.slot) last.to++;
    else runs.push({ value, from: sample.slot, to: sample.slot + 1 });
  }
  return runs;
}

/** The line breaks where a value is not known. */
function stairs(samples: readonly Sample[], series: (typeof SERIES)[number], x: Scale, y: Scale): Markup[] {
  return runsOf(samples, (sample) => sample[series]).flatMap(({ value, from, to }, index, runs) => {
    const before = runs[index - 1];
    if (value === null) return [];
    return markup`${before?.value !== null && before?.to === from ? "L" : "M"}${x(from)} ${y(value)}H${x(to)}`;
  });
}
