// actionlint does not look into a composite action's steps. This prints them as a workflow, which it checks in full.
import { readFileSync } from "node:fs";
import { parse, stringify } from "yaml";

const { inputs, outputs, runs } = parse(readFileSync("action.yml", "utf8"));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

const workflow = {
  on: { workflow_call: { inputs: mapValues(inputs, (input) => ({ ...input, type: "string" })) } },
  jobs: { action: { "runs-on": "ubuntu-24.04", outputs: mapValues(outputs, ({ value }) => value), steps: runs.steps } },
};
console.log(stringify(workflow, { lineWidth: 0 }));
