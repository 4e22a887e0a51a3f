import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unpackBundle } from "../../support/archive.ts";
import { spinNode } from "../../support/cli.ts";
import { processesOf } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { tempDir } from "../../support/folders.ts";
import { simClient } from "../../support/stand-ins.ts";
import { until } from "../../support/until.ts";

const HOSTILE = "]]></failure><img src=x> | `a` @all \x1b[31m\x07";
const AMONG_OTHERS = (client) => `node.rows.some(({ name }) => !name.startsWith("${client}_"))`;
const PLUGINS = {
  ...simClient("twin"),
  ...simClient("rude", `${AMONG_OTHERS("rude")} && "--bad-blocks"`),
  ...scriptClient("crash", `console.error(${JSON.stringify(HOSTILE)}); process.exit(7);`),
  ...scriptClient("mute", "setInterval(() => {}, 1000);", { serves: false }),
};

function matrix(clients, ...flags) {
  const [cwd, TMPDIR] = [tempDir(PLUGINS), tempDir()];
  const words = ["matrix", "--clients", clients, "--seconds-per-slot", "1", "--json", ...flags];
  const process = spinNode(words, { cwd, env: { TMPDIR } });
  const done = process.then((run) => {
    expect([processesOf(TMPDIR), readdirSync(TMPDIR)]).toEqual([[], []]);
    const result = JSON.parse(run.stdout);
    const legs = Object.fromEntries(result.legs?.map((leg) => [leg.name, leg]) ?? []);
    return { ...run, cwd, result, legs, read: (file) => readFileSync(join(cwd, file), "utf8") };
  });
  return Object.assign(done, { process });
}

test("a sound, a crashing and a missing peer give passed, failed and skipped", async () => {
  const flags = ["--against", "sim", "--binary", "twin=./absent", "--junit", "junit.xml", "--report", "report.md"];
  const { exitCode, result, legs, read, all } = await matrix("sim,crash,twin", ...flags);
  expect([exitCode, result.passed], all).toEqual([1, false]);
  expect(result.legs.map((leg) => leg.result)).toEqual(
    ["passed", "failed", "skipped", Array(4).fill("failed"), Array(4).fill("skipped")].flat(),
  );
  const solo = legs["crash+crash+crash"];
  expect(solo.cause).toMatch(/^crash_\d ended: exit code 7/);
  expect(solo.command).toBe("spin-node matrix --clients crash --leg crash+crash+crash --seconds-per-slot 1");
  // Any node may end first, and the others are then stopped before they have printed anything.
  const [ended] = solo.cause.split(" ");
  expect(String(unpackBundle(solo.bundle)[`logs/${ended}/stderr.log`])).toContain("<img src=x>");
  expect(legs["sim+sim+crash@sim"]).toMatchObject({
    clients: ["sim", "sim", "crash"],
    aggregator: "sim",
    cause: "crash fails alone: see the leg crash+crash+crash.",
    bundle: solo.bundle,
    seconds: null,
  });
  expect(legs["twin+twin+twin"].cause).toMatch(/^twin is not available\. The binary \S+absent is missing/);

  expect(read("junit.xml")).toContain('tests="11" failures="5"');
  expect(read("junit.xml").match(/<\/failure>/g)).toHaveLength(5);
  expect(read("report.md")).toContain("| sim | ✅ | ❌ ❌ | ➖ ➖ |");
  for (const text of [read("junit.xml"), read("report.md")]) {
    expect(text).toContain("&#60;img src=x&#62;");
    expect(["<img", "\x1b", "\x07"].filter((part) => text.includes(part))).toEqual([]);
  }
});

test("a client that follows the chain, but whose blocks nobody accepts, fails", async () => {
  const { exitCode, result, all } = await matrix("sim,rude", "--leg", "sim+sim+rude@rude", "--timeout", "12");
  expect([exitCode, result.legs.map((leg) => leg.result)], all).toEqual([1, ["failed"]]);
  const [{ cause, bundle }] = result.legs;
  expect(cause).toMatch(/^After 12 s, .*sim_0 and sim_1 had accepted no block of rude_0\.\n.*rejected/s);
  const { nodes } = JSON.parse(unpackBundle(bundle)["status.json"]);
  expect(nodes.filter(({ isAggregator }) => isAggregator).map(({ name }) => name)).toEqual(["rude_0"]);
});

test("Ctrl-C stops the nodes, and keeps the results so far", async () => {
  const run = matrix("sim,twin", "--leg", "sim+sim+twin@twin,twin+twin+sim@sim", "--junit", "junit.xml");
  let output = "";
  run.process.stderr.on("data", (chunk) => (output += chunk));
  await until("a leg has ended", () => /^(pass|FAIL)/m.test(output));
  run.process.kill("SIGINT");
  const { exitCode, result, read, all } = await run;
  expect([exitCode, result.interrupted, result.passed], all).toEqual([1, true, false]);
  expect(result.legs.map((leg) => leg.result)).toEqual(["passed", "skipped"]);
  expect(read("junit.xml")).toContain('<skipped message="The run was interrupted."/>');
});

test("a shard finds out that a pair fails for one client's sake, though another shard has its solo leg", async () => {
  const { result } = await matrix("crash,mute", "--shard", "3/6", "--timeout", "2");
  expect(result.legs.map(({ name }) => name)).toEqual(["crash+crash+mute@crash"]);
  expect(result.legs[0].cause).toMatch(/^crash fails alone.*\nmute fails alone/);
});

test.each([
  ["no client is there", ["nosuch,zeam"]],
  ["the client of --against is missing", ["sim", "--against", "twin", "--binary", "twin=./absent"]],
])("nothing runs, which is a failure, when %s", async (_, words) => {
  const { exitCode, result, stderr, cwd } = await matrix(...words);
  expect([exitCode, result.passed, ...new Set(result.legs.map((leg) => leg.result))]).toEqual([1, false, "skipped"]);
  expect(stderr).toMatch(/Not available: (nosuch and zeam|twin)\. Nothing ran/);
  expect(readdirSync(cwd)).toEqual(["client-cmds"]);
});

test("a dry run lists the legs and the builds, without Docker", async () => {
  const flags = ["--dry-run", "--seconds-per-slot", "4", "--profile", "devnet5", "--image", "ream=ream:pr"];
  const { exitCode, result } = await matrix("ream,ethlambda", ...flags);
  expect([exitCode, result.legs.length]).toEqual([0, 6]);
  expect(result.clients.map(({ runs }) => runs)).toEqual(["ream:pr", "ghcr.io/lambdaclass/ethlambda:devnet5"]);
});

test.each([
  [["sim:4"], /cannot have a count/],
  [["sim", "--shard", "3/2"], /I from 1 to N/],
  [["sim", "--against", "tiwn"], /Did you mean "twin"/],
  [["sim", "--image", "smi=x"], /no client of this matrix\. Did you mean "sim"/],
  [["sim", "--simulate", "--image", "sim=x"], /cannot be used with/],
  [["sim", "--leg", "sim+sim"], /has no leg/],
  [["sim", "--junit", "/proc/absent/junit.xml"], /cannot be written/],
  [["sim", "--junit", "a", "--report", "a"], /another report/],
])("%j is wrong usage", async (words, message) => {
  const { exitCode, result } = await matrix(...words);
  expect([exitCode, result.error.message]).toEqual([2, expect.stringMatching(message)]);
});
