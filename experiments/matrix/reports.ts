import { basename } from "node:path";
import { groupBy, sum } from "../../base/collections.ts";
import { escaped, paragraphs, preformatted, table } from "../markdown.ts";
import { type Markup, markup } from "../markup.ts";
import { conclusionOf, countOf, GRID_CORNER, GRID_KEY, gridRows, type LegResult, type MatrixResult } from "./result.ts";

const MARKS = { passed: "✅", failed: "❌", skipped: "➖" };

/** For a job summary. */
export function markdownReport(matrix: MatrixResult): string {
  const { passed, legs, clients } = matrix;
  const names = clients.map(({ name }) => name);
  const markOf = (name: string): string => {
    const leg = legs.find((each) => each.name === name);
    return leg ? MARKS[leg.result] : "·";
  };
  const key = Object.entries(MARKS).map(([result, mark]) => `${mark} ${result}`);
  return paragraphs([
    `### spin-node matrix: ${passed ? "passed" : "failed"}`,
    escaped(conclusionOf(matrix)),
    table([GRID_CORNER, ...names], gridRows(names, markOf)),
    `${key.join(", ")}. ${GRID_KEY}`,
    ...failureGroups(matrix).flatMap(({ names, cause, bundle, command }) => [
      `#### ${escaped(names.join(", "))}`,
      preformatted(cause ?? ""),
      `${bundle ? `The logs are in ${escaped(basename(bundle))}. ` : ""}To run it again:`,
      preformatted(command ?? ""),
    ]),
    table(
      ["Client", "Build"],
      clients.map(({ name, runs, missing }) => [name, missing ? `Skipped. ${missing}` : runs]),
    ),
    "<details><summary>All legs</summary>",
    table(
      ["Leg", "Result", "Seconds"],
      legs.map(({ name, result, seconds }) => [name, result, seconds]),
    ),
    "</details>",
  ]);
}

/** The failed legs. Those that fail for the same solo leg are one entry. */
export function failureGroups({ legs }: MatrixResult): (LegResult & { names: string[] })[] {
  const failed = legs.filter(({ result }) => result === "failed");
  const groups = [...groupBy(failed, ({ cause, command }) => `${cause} ${command}`).values()];
  return groups.map((group) => ({ ...(group[0] as LegResult), names: group.map(({ name }) => name) }));
}

export function junitReport(matrix: MatrixResult): string {
  const { legs } = matrix;
  const seconds = sum(legs.map((leg) => leg.seconds ?? 0));
  const totals = markup`name="matrix" tests="${legs.length}" failures="${countOf(matrix, "failed")}" errors="0" time="${seconds}"`;
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${totals}>
  <testsuite ${totals} skipped="${countOf(matrix, "skipped")}">
${legs.map(caseOf)}  </testsuite>
</testsuites>
`.text;
}

function caseOf({ name, result, cause, bundle, command, seconds }: LegResult): Markup {
  const [message] = (cause ?? "").split("\n");
  const details = [cause, bundle && `Bundle: ${bundle}`, `To run it again: ${command}`].filter(Boolean).join("\n");
  const body = [
    result === "skipped" && markup`<skipped message="${message}"/>`,
    result === "failed" && markup`<failure message="${message}">${details}</failure>`,
  ];
  return markup`    <testcase classname="matrix" name="${name}" time="${seconds ?? 0}">${body}</testcase>\n`;
}
