import { groupBy } from "../../base/collections.ts";
import { generalCommandLine } from "../../base/suggest-command.ts";
import { listed, plural, roughDuration } from "../../base/wording.ts";
import { programName } from "../../devnet/plan/service.ts";
import { describeFailure } from "../../experiments/scenario/result.ts";
import type { ProofChoices } from "../../experiments/simulation/job.ts";
import { describeTopology } from "../../experiments/simulation/links/topology.ts";
import type { Planned, SimulationHooks, SimulationResult } from "../../experiments/simulation/simulate.ts";
import type { Summary } from "../../experiments/simulation/verdict.ts";
import { isOnline, type Status, stateWord } from "../../monitor/status.ts";
import { paint, print, textStream } from "../output.ts";
import { stepPrinter } from "./scenario.ts";
import { formatFindings, formatVerdict } from "./status.ts";
import { formatTable } from "./table.ts";

const MAX_ROWS = 16;
/** Without a terminal each report is a new line, so the pause between them grows. */
const PLAIN_PROGRESS_MS = { first: 2000, longest: 60_000 };

export function showPlanned({ plan, topology, slots, shadowSeed, out }: Planned, repeat: string): void {
  const length = slots === undefined ? "until the scenario ends" : `for ${plural(slots, "slot")}`;
  print(`Simulating ${plural(plan.length, "node")} ${length}, in ${out}`);
  const programs = groupBy(plan, ({ spec, client }) => programName(spec) + (client.isStandIn ? " (a stand-in)" : ""));
  for (const [program, nodes] of programs) print(paint("dim", `  ${plural(nodes.length, "node")} of ${program}`));
  print(paint("dim", `  Links: ${describeTopology(topology)}`));
  print(`Seed ${shadowSeed}. To repeat this run: ${repeat}`);
}

export interface LiveProgress {
  readonly hooks: SimulationHooks;
  /** Tells it the last slot, if that is known. */
  expect(slots: number | undefined): void;
  clear(): void;
}

/** On a terminal, one line that is rewritten, with a scenario's steps above it. */
export function liveProgress(): LiveProgress {
  const stream = textStream();
  let lastSlot: number | undefined;
  let first: { slot: number; at: number } | undefined;
  let shown = { text: "", at: 0 };
  let pauseMs = PLAIN_PROGRESS_MS.first;
  let current = { slot: -1, left: "" };

  const clear = (): void => {
    if (stream.isTTY && shown.text) stream.write("\r\x1b[K");
    if (stream.isTTY) shown = { text: "", at: 0 };
  };
  const above =
    <Values extends unknown[]>(show?: (...values: Values) => void) =>
    (...values: Values): void => {
      clear();
      show?.(...values);
    };
  const textFor = ({ slot, finalized }: { slot: number; finalized: number }): string => {
    first ??= { slot, at: Date.now() };
    if (slot !== current.slot) {
      const seconds = (((lastSlot ?? slot) - slot) * (Date.now() - first.at)) / (slot - first.slot) / 1000;
      current = { slot, left: seconds > 0 ? `, about ${roughDuration(Math.ceil(seconds))} left` : "" };
    }
    return `Slot ${slot}${lastSlot === undefined ? "" : ` of ${lastSlot}`}, finalized ${finalized}${current.left}`;
  };
  const onProgress: SimulationHooks["onProgress"] = (latest) => {
    const text = latest ? textFor(latest) : "Starting the nodes…";
    if (text === shown.text || (!stream.isTTY && Date.now() - shown.at < pauseMs)) return;
    if (stream.isTTY) stream.write(`\r\x1b[K${text.slice(0, (stream.columns || 80) - 1)}`);
    else print(text);
    if (latest) pauseMs = Math.min(1.5 * pauseMs, PLAIN_PROGRESS_MS.longest);
    shown = { text, at: latest ? Date.now() : 0 };
  };
  const { onStepStart, onNote, onStepEnd } = stepPrinter;
  return {
    hooks: { onProgress, onStepStart: above(onStepStart), onNote: above(onNote), onStepEnd: above(onStepEnd) },
    expect(slots) {
      lastSlot = slots;
    },
    clear,
  };
}

/** Of a large network, only the nodes that differ from the rest. */
function formatNodes({ nodes, head, finalized }: Status): string {
  const usual = nodes.filter((node) => isOnline(node) && node.head === head.slot && node.finalized === finalized.slot);
  const shown = nodes.length > MAX_ROWS ? nodes.filter((node) => !usual.includes(node)).slice(0, MAX_ROWS) : nodes;
  const rows = shown.map((node) => [
    node.name,
    stateWord(node),
    ...[node.head, node.justified, node.finalized, node.peers].map((value) => value ?? "-"),
    node.isAggregator ? "yes" : "",
  ]);
  const table = formatTable(["NODE", "STATE", "HEAD", "JUSTIFIED", "FINALIZED", "PEERS", "AGGREGATOR"], rows);
  if (shown === nodes) return table;
  const rest = `${usual.length} of ${nodes.length} nodes are online at head ${head.slot} and finalized ${finalized.slot}.`;
  return shown.length > 0 ? `${table}\n${rest}` : rest;
}

function summaryLines({ firstFinalitySlot, finalityLag: lag, arrival }: Summary): string[] {
  const source = arrival?.isPolled ? "by polling, so up to a tenth of a slot too late" : "by the clients' own metrics";
  return [
    lag &&
      `Finality: first in slot ${firstFinalitySlot}, then ${plural(lag.median, "slot")} behind (median), ${lag.worst} at worst.`,
    arrival &&
      `Block arrival: median ${arrival.medianMs} ms, 95% within ${arrival.p95Ms} ms, worst ${arrival.worstMs} ms (${source}).`,
  ].flatMap((line) => line ?? []);
}

function limitsOf({ stubsProofs, proofRates }: ProofChoices): string {
  const time = proofRates
    ? "Computing takes no simulated time, apart from what --proof-rates adds"
    : "Computing takes no simulated time";
  return `${time}. So a run shows whether the clients agree, not whether they keep up.${stubsProofs ? " Aggregate proofs were stubbed." : ""}`;
}

export function showOutcome(result: SimulationResult, choices: ProofChoices, repeat: string): void {
  const { passed, cause, isCutShort, status, scenario, reports, out, shadowSeed } = result;
  if (status) {
    print(`\n${formatNodes(status)}\n`);
    for (const text of [formatVerdict(status), formatFindings(status), ...summaryLines(result.summary)])
      if (text) print(text);
  }
  const hasFailedStep = scenario?.steps.some(({ failure }) => failure && failure !== "interrupted");
  if (scenario && hasFailedStep) print(`\n${describeFailure({ ...scenario, findings: [] })}`);
  if (reports.length > 0) print(`Wrote ${listed(reports)}`);
  const steps = scenario ? `, and the ${plural(scenario.steps.length, "step")} of ${scenario.name} passed` : "";
  const failure = isCutShort ? `Cut short ${status ? `after slot ${status.slot}` : "before the first slot"}` : "Failed";
  print(
    `\n${passed ? `${paint("green", "Passed")}: the chain finalized, the nodes agree${steps}.` : `${paint("red", failure)}: ${cause}`}`,
  );
  if (!isCutShort) print(paint("dim", limitsOf(choices)));
  print(`Look closer: ${generalCommandLine("timeline", "--network-dir", out)} (or logs, serve, bundle, triage)`);
  print(`Seed ${shadowSeed}. To repeat this run: ${repeat}`);
}
