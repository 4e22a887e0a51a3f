import fc from "fast-check";
import { expect, test } from "vitest";
import { SpinNodeError } from "../../../../base/errors.ts";
import { loadScenario } from "../../../../experiments/scenario/load.ts";
import { EXPECTATION_FIELDS } from "../../../../experiments/scenario/parse/expectation.ts";
import { SELECTOR_FIELDS } from "../../../../experiments/scenario/parse/selector.ts";
import { resolveSteps } from "../../../../experiments/scenario/resolve/steps.ts";
import { tempDir } from "../../../support/folders.ts";
import { networkWith, parse, scenarioOf } from "../support.ts";

test.each([
  ["wait: 5", { kind: "wait", slots: 5 }],
  ["wait: { slots: 5 }", { kind: "wait", slots: 5 }],
  ["wait: { finalized: 2, within: 40 }", { kind: "expect", condition: { subject: "finalized", slot: 2 }, within: 40 }],
  ["wait: { finalized: 0, within: 0 }", { condition: { slot: 0 }, within: 0 }],
  ["pause: a_0, b_0", { kind: "pause", nodes: { names: ["a_0", "b_0"] } }],
  ["kill: { count: 2, aggregators: false }", { kind: "kill", nodes: { count: 2, aggregators: false } }],
  ["restart: { nodes: [a_0], rolling: true, image: a:2 }", { nodes: { names: ["a_0"] }, rolling: true, image: "a:2" }],
  ["partition: [[a_0, b_0], c_0]", { groups: [{ names: ["a_0", "b_0"] }, { names: ["c_0"] }] }],
  ["heal", { kind: "heal" }],
  ["heal:", { kind: "heal" }],
  ["expect: { agreement: false }", { condition: { isAgreed: false } }],
  ["expect: { noFinding: error }", { condition: { code: "error", isPresent: false } }],
  [
    "expect: { metric: m, equals: 0, labels: { le: 0.50 } }",
    { condition: { bounds: [["equals", 0]], labels: { le: "0.50" } } },
  ],
])("reads %s", (step, action) => expect(scenarioOf(step).steps).toMatchObject([{ line: 2, action }]));

test.each([
  ["puase: all", '"puase" is not known. Did you mean "pause"?'],
  ["pause", "The step has no fields"],
  ["pause:", '"pause" is empty'],
  ["pause: []", '"pause" is not a list with items'],
  ["pause: {}", '"pause" is empty'],
  ['pause: ""', '"pause" names no node'],
  ["restart: {}", '"restart" is empty'],
  ["{ pause: all, resume: all }", 'The step has pause and resume. Begin each step with its own "-".'],
  ["pause: { cuont: 2 }", 'Did you mean "count"?'],
  ["pause: { count: 0 }", '"count" is "0". Give a whole number from 1'],
  ["pause: { count: 1, quorum: lost }", '"count" cannot go with "quorum: lost"'],
  ["expect: { within: 3 }", '"expect" says nothing to look for'],
  ["expect: { finality: stuck }", '"finality" is "stuck". Give advancing or stalled.'],
  ["expect: { finality: stalled, head: advancing }", "Give each a step of its own"],
  ["expect: { finality: stalled, for: 10s }", '"for" is "10s". Give a number of slots'],
  ["expect: { finding: frok }", 'Did you mean "fork"?'],
  ["expect: { finding: fork, nodes: all }", '"nodes" cannot go with a finding'],
  ["expect: { head: stalled, above: 1 }", '"above" goes only with "metric"'],
  ["expect: { metric: m }", '"metric" is compared with nothing'],
  ["expect: { metric: m, equals: }", '"equals" is empty. Give a number.'],
  ["expect: { metric: 'm{a=1}', equals: 1 }", 'labels go under "labels"'],
  ["wait: { slots: 3, within: 4 }", '"slots" goes alone'],
  ["restart: { image: a, binary: b }", '"binary" cannot go with "image"'],
  ["partition: thirds", 'Give "halves", or groups'],
  ["heal: false", '"heal" is "false"'],
  ["measure: { saveAs: x }", '"measure" has no "for"'],
  ["measure: { for: 1, saveAs: ../x }", "a file name without a folder"],
])("refuses %s", (step, message) => {
  expect(() => scenarioOf("wait: 1", step)).toThrow(/^s\.yaml:3: /);
  expect(() => scenarioOf(step)).toThrow(message);
});

test("lists every mistake with its line, as invalid-scenario", async () => {
  const text =
    "steps:\n  - wiat: 1\n  - expect:\n      finality: stalled\n      for: x\n  - measure: { for: 1 }\n  - measure: { for: 1 }";
  const error = await loadScenario("s.yaml", tempDir({ "s.yaml": text })).catch((thrown) => thrown);
  expect([error.code, error.message.match(/(?<=s\.yaml:)\d+/g)]).toEqual(["invalid-scenario", ["2", "5", "7"]]);
});

test("names each unknown field of a step", () => {
  expect(() => scenarioOf("pause: { cuont: 2, clinet: a }")).toThrow(/"cuont".*"count".*\n.*"clinet".*"client"/);
});

test("refuses a file without steps, and suggests a shipped name", async () => {
  for (const text of ["", "name: x", "steps: []", "- pause: all"]) expect(() => parse(text)).toThrow("steps");
  await expect(loadScenario("rolling-restrat", "/")).rejects.toThrow('Did you mean "rolling-restart"?');
});

test("any mix of the format's words is run or refused with a message", () => {
  const kinds = ["wait", "expect", "pause", "resume", "kill", "restart", "partition", "heal", "measure"];
  const words = fc.constantFrom(
    "all",
    "halves",
    "n0",
    "n1",
    "lost",
    "kept",
    "stalled",
    "fork",
    "",
    0,
    1,
    9,
    true,
    null,
  );
  const keys = fc.constantFrom(...EXPECTATION_FIELDS, ...SELECTOR_FIELDS, "rolling", "fromCheckpoint", "constructor");
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      words,
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(keys, tie("value"), { maxKeys: 2 }),
    ),
  }));
  const step = fc.tuple(fc.constantFrom(...kinds), value).map(([kind, each]) => ({ [kind]: each }));
  let fitted = 0;
  const tryOne = (steps) => {
    try {
      const plan = resolveSteps(parse(JSON.stringify({ steps })), networkWith([1, 1, 1, 1]));
      expect(plan).toHaveLength(steps.length);
      fitted++;
    } catch (error) {
      expect(error).toBeInstanceOf(SpinNodeError);
    }
  };
  fc.assert(fc.property(fc.array(step, { minLength: 1, maxLength: 2 }), tryOne), { seed: 6, numRuns: 1500 });
  expect(fitted).toBeGreaterThan(20);
});
