import type { ScenarioResult } from "../../experiments/scenario/result.ts";
import type { Status } from "../../library/types.ts";
import type { TestResult } from "./test-run.ts";

type Cell = string | number | null;

/** Names and messages come from users and from nodes, so every special character of Markdown and HTML is escaped. */
function escaped(cell: Cell): string {
  return String(cell ?? "-").replaceAll(/[\\`*_~[\]<>&|$@#:\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function table(heads: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [line(heads), line(heads.map(() => "---")), ...rows.map((row) => line(row.map(escaped)))].join("\n");
}

function statusParts({ slot, finalized, quorum, nodes, findings }: Status): string[] {
  return [
    `At slot ${slot}, slot ${finalized.slot} was finalized and ${quorum.online} of ${quorum.total} validators were online.`,
    table(
      ["Node", "State", "Head", "Justified", "Finalized", "Peers"],
      nodes.map((node) => [node.name, node.state, node.head, node.justified, node.finalized, node.peers]),
    ),
    findings.map(({ severity, code, message }) => `- ${severity} \`${code}\`: ${escaped(message)}`).join("\n"),
  ];
}

function scenarioParts({ name, steps }: ScenarioResult): string[] {
  const rows = steps.map(({ number, title, status, seconds }) => [number, title, status, seconds.toFixed(1)]);
  return [`Scenario: ${escaped(name)}`, table(["Step", "What", "Result", "Seconds"], rows)];
}

/** The job summary, in GitHub's Markdown. */
export function summaryOf({ failure, status, scenario, bundle }: TestResult): string {
  const parts = [
    `### spin-node: ${failure === undefined ? "passed" : "failed"}`,
    failure && `<pre>${escaped(failure)}</pre>`,
    ...(scenario ? scenarioParts(scenario) : []),
    ...(status ? statusParts(status) : []),
    bundle && "The logs, the config and the genesis are in `bundle.tar.gz`, among this run's artifacts.",
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
