import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { unpackBundle } from "../../support/archive.ts";
import { spinNode } from "../../support/cli.ts";
import { processesOf } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";
import { simBuild } from "../../support/stand-ins.ts";

async function compare(baseline, candidate, ...flags) {
  const [cwd, TMPDIR] = [tempDir(), tempDir()];
  const builds = ["--client", "sim", "--baseline", baseline, "--candidate", candidate];
  const run = await spinNode(["compare", ...builds, "--json", ...flags], { cwd, env: { TMPDIR } });
  expect([processesOf(TMPDIR), readdirSync(TMPDIR)]).toEqual([[], []]);
  return { ...run, cwd, result: JSON.parse(run.stdout) };
}

test("three rounds find doubled memory", { timeout: 240_000 }, async () => {
  const flags = ["--rounds", "3", "--slots", "2", "--report", "report.md"];
  const { exitCode, result, cwd, all } = await compare(simBuild(), simBuild("--hold-mib", "64"), ...flags);
  expect([exitCode, result.verdict, result.rounds], all).toEqual([1, "regression", 3]);
  const metrics = Object.fromEntries(result.metrics.map((metric) => [metric.name, metric]));
  const { baseline, candidate, verdict } = metrics.peak_memory_bytes;
  expect([verdict, Math.round((candidate - baseline) / 2 ** 26)]).toEqual(["regression", 1]);
  expect(metrics.cpu_seconds.baseline).toBeGreaterThan(0);
  expect(metrics.state_transition_time_seconds.candidate).toBeGreaterThan(0);
  expect(metrics.pq_sig_aggregated_signatures_building_time_seconds.missing).toEqual(["baseline", "candidate"]);
  expect(readFileSync(join(cwd, "report.md"), "utf8")).toMatch(/^\| peak_memory_bytes .* MiB .* \| regression \|$/m);
});

test("a candidate that does not finalize is a regression, with its bundle", async () => {
  const { exitCode, result, all } = await compare(simBuild(), simBuild("--bad-blocks"), "--timeout", "10");
  expect([exitCode, result.verdict, result.metrics], all).toEqual([1, "regression", []]);
  expect(result.cause).toMatch(/^No slot after 0 was finalized.*rejected/s);
  expect(Object.keys(unpackBundle(result.bundle))).toContain("logs/sim_1/stdout.log");
});

test.each([
  [["--baseline", "./absent"], 1, /^The baseline cannot start\. The binary \S+absent is missing/],
  [["--candidate", "sim:new"], 1, /^The candidate cannot start\..*Docker/],
  [["--baseline", "/usr/bin/false"], 1, /^The baseline failed.*ended: exit code 1/s],
  [["--client", "smi"], 2, /no client "smi"\. Did you mean "sim"/],
  [["--threshold", "0.1"], 2, /such as 10%/],
  [["--rounds", "1"], 2, /from 2 to/],
  [["--report", "."], 2, /it is a folder/],
])("%j is an error, and no verdict", async (flags, code, message) => {
  const { exitCode, result } = await compare(simBuild(), simBuild(), ...flags);
  expect(result).toEqual({ error: { code: expect.any(String), message: expect.stringMatching(message) } });
  expect(exitCode).toBe(code);
});
