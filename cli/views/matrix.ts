import { stripVTControlCharacters } from "node:util";
import type { Reporter } from "../../base/reporter.ts";
import { plural } from "../../base/wording.ts";
import type { Progress } from "../../experiments/matrix/judge.ts";
import type { MatrixHooks } from "../../experiments/matrix/leg-runner.ts";
import type { Leg } from "../../experiments/matrix/legs.ts";
import { failureGroups } from "../../experiments/matrix/reports.ts";
import {
  conclusionOf,
  GRID_CORNER,
  GRID_KEY,
  gridRows,
  type LegResult,
  type MatrixClient,
  type MatrixResult,
} from "../../experiments/matrix/result.ts";
import { paint, print, printWarning, textStream } from "../output.ts";
import { reporter } from "../reporter.ts";
import { formatTable } from "./table.ts";

const MARKS = {
  passed: ["green", "pass"],
  failed: ["red", "FAIL"],
  skipped: ["yellow", "skip"],
  running: ["cyan", "runs"],
  waiting: ["dim", "...."],
  absent: ["dim", " -  "],
} as const;

type LegState = keyof typeof MARKS;

const markOf = (state: LegState): string => paint(MARKS[state][0], MARKS[state][1]);

const lacksClient = (leg: Leg, clients: readonly MatrixClient[]): boolean =>
  clients.some(({ name, missing }) => missing && leg.clients.includes(name));

/** Prints a line for each leg. On a terminal, the grid is redrawn below those lines as it fills. */
export class MatrixView implements MatrixHooks {
  readonly #states = new Map<string, LegState>();
  #clients: string[] = [];
  #activity = "";
  #drawnLines = 0;

  /** Its messages go above the grid. */
  readonly reporter: Reporter = {
    ...reporter,
    warn: (message) => this.#aboveGrid(() => printWarning(message)),
  };

  onPlan(legs: readonly Leg[], clients: readonly MatrixClient[]): void {
    for (const { name, missing } of clients) if (missing) printWarning(`${name} is skipped. ${missing}`);
    this.#clients = clients.map(({ name }) => name);
    for (const leg of legs) this.#states.set(leg.name, lacksClient(leg, clients) ? "skipped" : "waiting");
    print(`${plural(legs.length, "leg")} of three nodes each.`);
  }

  onLegStart({ name }: Leg): void {
    // A shard may run another shard's solo leg, to find a cause.
    if (this.#states.has(name)) this.#states.set(name, "running");
    this.#activity = `${name}: starting`;
    this.#aboveGrid();
  }

  onProgress({ name }: Leg, { slot, finalized }: Progress): void {
    const activity = `${name}: slot ${slot}, finalized ${finalized}`;
    if (activity === this.#activity) return;
    this.#activity = activity;
    this.#aboveGrid();
  }

  onLegEnd({ name, result, seconds }: LegResult): void {
    this.#states.set(name, result);
    this.#activity = "";
    this.#aboveGrid(() => seconds !== null && print(`${markOf(result)}  ${name} (${seconds} s)`));
  }

  showResult(matrix: MatrixResult): void {
    this.#erase();
    for (const { name, result } of matrix.legs) this.#states.set(name, result);
    for (const { names, cause, bundle, command, seconds } of failureGroups(matrix)) {
      const evidence = seconds === null ? [] : [bundle && `Bundle: ${bundle}`, `To run it again: ${command}`];
      const lines = [...(cause ?? "").split("\n"), ...evidence].filter(Boolean).map((line) => `  ${line}`);
      print(["", `${markOf("failed")}  ${names.join(", ")}`, ...lines].join("\n"));
    }
    if (this.#clients.length > 1) print(`\n${this.#grid()}\n${paint("dim", GRID_KEY)}`);
    print(`\n${matrix.passed ? paint("green", "Passed.") : paint("red", "Failed.")} ${conclusionOf(matrix)}`);
  }

  #grid(): string {
    const rows = gridRows(this.#clients, (name) => markOf(this.#states.get(name) ?? "absent"));
    return formatTable([GRID_CORNER, ...this.#clients], rows);
  }

  #aboveGrid(write?: () => void): void {
    this.#erase();
    write?.();
    const out = textStream();
    if (!out.isTTY || this.#clients.length === 0) return;
    // A line that wraps, or scrolls out of sight, could not be erased.
    const fits = (lines: string[]): boolean =>
      lines.length < out.rows && lines.every((line) => stripVTControlCharacters(line).length < out.columns);
    const lines = [["", ...this.#grid().split("\n"), this.#activity], [this.#activity]].find(fits) ?? [];
    out.write(lines.map((line) => `${line}\n`).join(""));
    this.#drawnLines = lines.length;
  }

  #erase(): void {
    if (this.#drawnLines > 0) textStream().write(`\r\x1b[${this.#drawnLines}A\x1b[J`);
    this.#drawnLines = 0;
  }
}

export function formatDryRun({ legs, clients }: MatrixResult): string {
  const builds = clients.map(({ name, runs, missing }) => [name, missing ? `skipped. ${missing}` : (runs ?? "")]);
  const rows = legs.map((leg) => [
    leg.name,
    leg.clients.join(" "),
    leg.aggregator,
    lacksClient(leg, clients) ? "skipped" : "",
  ]);
  return [
    formatTable(["CLIENT", "RUNS"], builds),
    formatTable(["LEG", "NODES", "AGGREGATOR", ""], rows),
    `${plural(legs.length, "leg")}. Nothing was pulled or started.`,
  ].join("\n\n");
}
