import { escaped, paragraphs, preformatted, table } from "../../experiments/markdown.ts";
import type { ScenarioResult } from "../../experiments/scenario/result.ts";
import type { Status } from "../../library/types.ts";
import type { TestResult } from "./test-run.ts";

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
  return paragraphs([
    `### spin-node: ${failure === undefined ? "passed" : "failed"}`,
    failure && preformatted(failure),
    ...(scenario ? scenarioParts(scenario) : []),
    ...(status ? statusParts(status) : []),
    bundle && "The logs, the config and the genesis are in `bundle.tar.gz`, among this run's artifacts.",
  ]);
}
