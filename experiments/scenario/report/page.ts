import { readFileSync } from "node:fs";
import { sum } from "../../../base/collections.ts";
import { builtFile } from "../../../base/package-paths.ts";
import { plural } from "../../../base/wording.ts";
import { Markup, markup } from "../../markup.ts";
import { measurementNotes } from "../measure.ts";
import { FAILURE_WORDS, type Measurement, type ScenarioResult, type StepResult } from "../result.ts";
import { measurementPlot } from "./plot.ts";
import { isFault, LANE_TONES, SERIES, slotChart } from "./slot-chart.ts";

const TONE_WORDS: Readonly<Record<string, string>> = {
  behind: "behind or starting",
  absent: "stopped or not started",
  silent: "no usable answer",
};

/** One page that needs no other file, no network and no script. */
export function htmlReport(result: ScenarioResult): string {
  const { name, description, passed, steps, nodes, measurements } = result;
  const verdict = passed ? "Passed" : steps.some(({ failure }) => failure === "interrupted") ? "Interrupted" : "Failed";
  const validators = sum(nodes.map((node) => node.validators));
  const facts = [
    ["Network", result.network],
    ["Size", `${plural(nodes.length, "node")}, ${plural(validators, "validator")}`],
    ["Steps passed", `${steps.filter(({ status }) => status === "passed").length} of ${steps.length}`],
    ["Time", `${Math.round(result.seconds)} s, in slots of ${result.secondsPerSlot} s`],
    ["Started", `${result.startedAt.slice(0, 19).replace("T", " ")} UTC`],
  ];
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${verdict}: ${name}</title>
<style>${new Markup(readFileSync(builtFile("experiments/scenario/report/report.css"), "utf8"))}</style></head>
<body><header><h1><span class="verdict ${passed ? "passed" : "failed"}">${verdict}</span> ${name}</h1>
${description && markup`<p>${description}</p>`}
<dl class="facts">${facts.map(([term, value]) => markup`<div><dt>${term}</dt><dd>${value}</dd></div>`)}</dl></header>
<main>${failureCard(result)}
<section><h2>The chain</h2><div class="wide">${slotChart(result)}</div>${legend(result)}</section>
${measurements.map(measurementCard)}
<section><h2>Steps</h2><div class="wide"><table>
<thead><tr><th></th><th>Step</th><th>Result</th><th class="number">Slots</th><th class="number">Time</th></tr></thead>
<tbody>${steps.map(stepRow)}${result.cleanUp.map(cleanUpRow)}</tbody></table></div></section>
</main></body></html>
`.text;
}

/** Messages put commands in backticks. */
function withCode(text: string): Markup {
  return markup`${text.split("`").map((part, place) => (place % 2 === 1 ? markup`<code>${part}</code>` : part))}`;
}

function failureCard({ steps, findings, logSummary, file }: ScenarioResult): Markup | undefined {
  const step = steps.find(({ status }) => status === "failed");
  if (!step?.failure) return undefined;
  const rows = [
    ["Expected", step.expected],
    ["Seen", step.seen],
    ...findings.map(({ code, message }) => ["Status", `[${code}] ${message}`]),
    ["Logs", logSummary],
    ["Where", `${file}:${step.line}`],
  ];
  return markup`<section class="failure"><h3>Step ${step.number} ${FAILURE_WORDS[step.failure]}: ${step.title}</h3>
<dl>${rows.map(([term, text]) => text && markup`<dt>${term}</dt><dd>${withCode(text)}</dd>`)}</dl></section>`;
}

function legend({ samples }: ScenarioResult): Markup {
  const tones = new Set(samples.flatMap(({ states }) => Object.values(states).map((state) => LANE_TONES[state])));
  if (samples.some(({ isPartitioned }) => isPartitioned)) tones.add("partitioned");
  return markup`<ul class="legend">${SERIES.map((series) => markup`<li><i class="line ${series}"></i>${series}</li>`)}
${[...tones].map((tone) => markup`<li><i class="${tone}"></i>${TONE_WORDS[tone] ?? tone}</li>`)}<li>◆ aggregator</li></ul>`;
}

function measurementCard(measurement: Measurement): Markup {
  const notes = measurementNotes(measurement).map((note) => markup`<p class="note">${note}</p>`);
  return markup`<section><h2>Measurements in ${measurement.name}.csv</h2><div class="wide">${measurementPlot(measurement)}</div>${notes}</section>`;
}

function stepRow(step: StepResult): Markup {
  const { number, title, status, seen, notes, slots, seconds } = step;
  const [from, to] = [slots?.from, slots?.to].map((slot) => slot && Math.floor(slot));
  const details = [...notes, ...(seen ? [`Seen: ${seen}`] : [])].map(
    (text) => markup`<p class="note">${withCode(text)}</p>`,
  );
  return markup`<tr class="${status}"><td><span class="step ${status} ${isFault(step) && "fault"}">${number}</span></td>
<td>${title}${details}</td><td class="result">${status}</td>
<td class="number">${from}${to !== from && `–${to}`}</td><td class="number">${slots && `${seconds.toFixed(1)} s`}</td></tr>`;
}

function cleanUpRow({ title, error }: ScenarioResult["cleanUp"][number]): Markup {
  return markup`<tr class="${error ? "failed" : "passed"}"><td></td><td>Clean-up: ${title}${error && markup`<p class="note">${withCode(error)}</p>`}</td>
<td class="result">${error ? "failed" : "done"}</td><td></td><td></td></tr>`;
}
