import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { inputOptions, readInputs, variableOf } from "../../cli/action/inputs.ts";
import { summaryOf } from "../../cli/action/summary.ts";
import { unpackBundle } from "../support/archive.ts";
import { processesOf, testNetwork } from "../support/devnet.ts";
import { examplesIn, readProjectFile } from "../support/docs.ts";
import { scriptClient } from "../support/fake-client.ts";
import { tempDir } from "../support/folders.ts";
import { simBuild } from "../support/stand-ins.ts";

const action = parse(readProjectFile("action.yml"));
const programSteps = action.runs.steps.filter((step) => step.env);

function variablesFor(step, inputs) {
  const given = (name) => String(inputs[name] ?? action.inputs[name].default ?? "");
  const filled = (text) => text.replace(/^\$\{\{ inputs\.([\w-]+) \}\}$/, (_, name) => given(name));
  return Object.fromEntries(Object.entries(step.env).map(([name, text]) => [name, filled(text)]));
}

/** Runs the action's own steps as GitHub's runner does. Those that use other actions need GitHub. */
async function runAction(inputs, cwd = tempDir()) {
  const temp = tempDir({ summary: "" });
  const run = { temp, outputs: {}, log: "", exitCode: 0, summary: () => readFileSync(join(temp, "summary"), "utf8") };
  for (const step of programSteps) {
    const [GITHUB_OUTPUT, GITHUB_STEP_SUMMARY] = [join(temp, step.id), join(temp, "summary")];
    writeFileSync(GITHUB_OUTPUT, "");
    const runner = { GITHUB_ACTION_PATH: PACKAGE_ROOT, RUNNER_TEMP: temp, GITHUB_OUTPUT, GITHUB_STEP_SUMMARY };
    const env = { ...runner, DOCKER_HOST: "unix:///nonexistent/docker.sock", ...variablesFor(step, inputs) };
    const options = { cwd, env, all: true, reject: false };
    const { all, exitCode } = await execa(
      "bash",
      ["--noprofile", "--norc", "-eo", "pipefail", "-c", step.run],
      options,
    );
    const outputs = readFileSync(GITHUB_OUTPUT, "utf8").matchAll(/^([\w-]+)<<(.+)\n([\s\S]*?)\n\2$/gm);
    run.outputs[step.id] = Object.fromEntries([...outputs].map(([, name, , value]) => [name, value]));
    Object.assign(run, { exitCode, log: `${run.log}${all}\n` });
    if (exitCode !== 0) break;
  }
  return run;
}

test("every input reaches the program as a variable, is documented, and is in no script's text", () => {
  const names = inputOptions().map((option) => option.name());
  expect(Object.keys(action.inputs).sort()).toEqual([...names, "artifact-name"].sort());
  const wiring = Object.fromEntries(names.map((name) => [variableOf(name), `\${{ inputs.${name} }}`]));
  expect(programSteps.map(({ env }) => env)).toEqual([wiring, wiring]);
  expect(action.runs.steps.filter(({ run }) => run?.includes("${{"))).toEqual([]);
  const manual = readProjectFile("docs/ci.md");
  expect(
    Object.keys({ ...action.inputs, ...action.outputs }).filter((name) => !manual.includes(`\`${name}\``)),
  ).toEqual([]);
});

test("the documented example and this project's workflow give inputs that the action accepts", () => {
  const { jobs } = parse(readProjectFile(".github/workflows/ci.yml"));
  const stepsOf = (example) => (example.jobs ? Object.values(example.jobs).flatMap(({ steps }) => steps) : example);
  const steps = [...examplesIn("docs/ci.md", "yaml").flatMap((text) => stepsOf(parse(text))), ...jobs.action.steps];
  const uses = steps.filter(({ uses }) => /^\.\/$|spin-node@/.test(uses ?? "")).map((step) => step.with);
  expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(uses.flatMap(Object.keys)));
  expect(uses.map((inputs) => readInputs(variablesFor(programSteps[0], inputs)))).toMatchObject([
    { clients: ["zeam:2", "ream:2"], image: { zeam: "myclient:ci" }, finalized: 8, command: "devnet" },
    { command: "matrix", clients: ["ream", "zeam", "gean"], against: "ream", image: { ream: "ream:pr" } },
    { command: "compare", client: "ream", candidate: "ream:pr", threshold: 0.1 },
    { clients: ["sim:4"], finalized: 3 },
    { networkDir: "sim-devnet", mode: "docker", scenario: "partition-and-heal", sudo: "true" },
    { command: "matrix", clients: ["sim"] },
  ]);
  expect(() => readInputs({ INPUT_CLIENTS: "sim", INPUT_FINALIZED: "soon" })).toThrow(/^The input finalized: 'soon'/);
  expect(() => readInputs({})).toThrow("Give either");
  expect(() => readInputs({ INPUT_CLIENTS: "a,b", INPUT_AGAINST: "a" })).toThrow("set the input command to matrix.");
  expect(() => readInputs({ INPUT_COMMAND: "compare", INPUT_CLIENT: "a" })).toThrow("needs the input baseline");
});

test("a list of clients finalizes and passes a scenario", { timeout: 240_000 }, async () => {
  const cwd = tempDir({
    "$(touch run).yaml": "name: onward\nsteps:\n  - expect: { finality: advancing, within: 60 }\n",
  });
  const run = await runAction({ clients: "sim:2", finalized: 1, scenario: "$(touch run).yaml" }, cwd);
  expect(run.exitCode, run.log).toBe(0);
  const { plan, run: outputs } = run.outputs;
  expect(plan["cache-key"]).toMatch(/^spin-node-keys-v1-blake2s-13-\w+-2-validators$/);
  expect(existsSync(join(plan["cache-dir"], "v1/blake2s.13"))).toBe(true);
  expect(outputs).toMatchObject({ bundle: "", "has-keys": "true" });
  expect(Number(outputs.finalized)).toBeGreaterThan(1);
  expect(readdirSync(outputs.results)).toEqual(["junit.xml", "report.html"]);
  expect(run.summary()).toMatch(/passed\n.*onward.*\| online \|/s);
  for (const [, step, name] of readProjectFile("action.yml").matchAll(/steps\.(plan|run)\.outputs\.([\w-]+)/g))
    expect(run.outputs[step]).toHaveProperty(name);
  expect([readdirSync(cwd).length, processesOf(run.temp)]).toEqual([1, []]);
});

test("a node that cannot start fails the step, with a bundle, and its words are neither commands nor secrets", async () => {
  const script = `console.log("::warning::<b>", require("node:fs").readFileSync(process.argv[2] + "/../../genesis/bad_0.key", "utf8")); process.exit(7);`;
  const net = await testNetwork({ clients: { bad: 1 }, files: scriptClient("bad", script) });
  const run = await runAction({ "network-dir": "net", "key-cache": false }, net.root);
  expect([run.exitCode, run.outputs.plan]).toEqual([1, {}]);
  expect(run.log).toMatch(/^::error title=spin-node::bad_0 ended: exit code 7.*%0A.*<b> <redacted>/m);
  expect(run.log).not.toMatch(/^\s*::warning/m);
  expect(run.summary()).toMatch(/failed\n\n<pre>[^<]*exit code 7[^<]*<\/pre>/);
  const files = unpackBundle(run.outputs.run.bundle);
  expect(String(files["logs/bad_0/stdout.log"])).toContain("::warning::<b> <redacted>");
  expect(JSON.parse(files["commands.json"]).map(({ name }) => name)).toContain("bad_0");
  expect(net.processes()).toEqual([]);
});

test("a matrix writes the summary, and hands over the bundles of its failed legs", async () => {
  const cwd = tempDir(scriptClient("bad", `console.log("::warning::<b>"); process.exit(7);`));
  const run = await runAction({ command: "matrix", clients: "bad, absent", "seconds-per-slot": 1 }, cwd);
  const { results, bundle, verdict } = run.outputs.run;
  expect([run.exitCode, run.outputs.plan, verdict]).toEqual([1, {}, "failed"]);
  expect(readdirSync(results)).toEqual(["bad+bad+bad.tar.gz", "junit.xml", "report.md"]);
  expect(bundle).toBe(join(results, "bad+bad+bad.tar.gz"));
  expect(run.summary()).toMatch(/^### spin-node matrix: failed\n.*Not available: absent.*exit code 7/s);
  expect(run.log).toMatch(/^::error title=spin-node::6 legs: 0 passed, 1 failed, 5 skipped/m);
  expect(run.log).toMatch(/^::stop-commands::(\S+)$.*::warning::<b>.*^::\1::$/ms);
});

test("a comparison whose baseline fails says so in the summary, and hands over its bundle", async () => {
  const builds = { baseline: simBuild("--no-such-flag"), candidate: simBuild() };
  const run = await runAction({ command: "compare", client: "sim", ...builds });
  expect([run.exitCode, run.outputs.run.verdict]).toEqual([1, "failed"]);
  expect(run.summary()).toMatch(/The baseline failed.*--no-such-flag/);
  // Either node may end first, and the other is then stopped before it has printed anything.
  const [, ended] = run.summary().match(/(sim_\d) ended/);
  expect(String(unpackBundle(run.outputs.run.bundle)[`logs/${ended}/stderr.log`])).toContain("--no-such-flag");
});

test("text cannot break out of the summary's table", () => {
  const steps = [{ number: 1, title: "a|b\n# <img>", status: "failed", seconds: 1 }];
  expect(summaryOf({ scenario: { name: "x", steps } })).toContain(
    "| 1 | a&#124;b&#10;&#35; &#60;img&#62; | failed | 1.0 |",
  );
});
