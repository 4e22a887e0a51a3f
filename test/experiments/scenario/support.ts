import { parseYaml } from "../../../config/yaml/source.ts";
import { parseScenario } from "../../../experiments/scenario/parse/scenario.ts";

/** The file `s.yaml` with these steps, of which the first is on line 2. */
export const stepsFile = (...steps) => `steps:\n${steps.map((step) => `  - ${step}\n`).join("")}`;
export const parse = (text) => parseScenario(parseYaml(text, "s.yaml"), "s.yaml");
export const scenarioOf = (...steps) => parse(stepsFile(...steps));

/** Nodes n0, n1… with so many validators each. */
export function networkWith(counts, aggregators = [0], lifecycles = {}) {
  let next = 0;
  const nodes = counts.map((count, index) => ({
    name: `n${index}`,
    client: index % 2 === 0 ? "even" : "odd",
    validators: Array.from({ length: count }, () => next++),
    isAggregator: aggregators.includes(index),
    aggregatedSubnets: aggregators.includes(index) ? [0] : [],
    lifecycle: lifecycles[`n${index}`] ?? "running",
  }));
  return { nodes, validatorCount: next, committeeCount: 1 };
}

export const HOSTILE = `<script>alert("x")</script> & 'y' \u001b[31m ]]>`;

/** A failed run with a measurement, whose every free text is `text`. */
export function failedResult(text = HOSTILE) {
  const step = (number, kind, status, more = {}) => ({
    ...{ number, line: number + 1, kind, title: `${kind} ${text}`, status, seconds: 2, notes: [] },
    ...(status !== "skipped" && { slots: { from: 2 * number, to: 2 * number + 2 } }),
    ...more,
  });
  const sample = (slot, head) => ({
    slot,
    head,
    justified: 1,
    finalized: 0,
    isPartitioned: slot > 4,
    states: { a_0: slot > 3 ? "paused" : "online" },
  });
  const row = { node: "a_0", client: "a", scrape: "answered" };
  return {
    ...{ name: text, description: text, file: text, network: text, passed: false },
    ...{ startedAt: "2026-01-02T03:04:05.678Z", seconds: 6, secondsPerSlot: 1 },
    nodes: [{ name: "a_0", isAggregator: true, validators: 1 }],
    steps: [
      step(1, "pause", "passed", { notes: [text] }),
      step(2, "expect", "failed", { failure: "unmet", expected: `wanted ${text}`, seen: `saw ${text}` }),
      step(3, "resume", "skipped"),
    ],
    findings: [{ code: "fork", severity: "error", nodes: [], message: text }],
    cleanUp: [{ title: "Resume a_0", error: text }],
    samples: [sample(2, 2), sample(3, 3), sample(4, null), sample(5, 5)],
    measurements: [
      {
        name: "load",
        rows: [
          { ...row, slot: 2, blocks: 0, attestations: 0, block_processing_ms: 0 },
          { ...row, slot: 3, blocks: 2, attestations: 8, block_processing_ms: 30.5 },
          { ...row, slot: 4, scrape: "timed-out" },
        ],
        unreported: [{ quantity: "aggregate_verification_ms", metric: "lean_x_sum", clients: ["a"] }],
      },
    ],
  };
}
