// The error rates of `compare` at its default settings. The runs overlap, so each is the others' noise.
import { expect, inject, test } from "vitest";
import { spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";
import { pathIn, WITH_NO_WAY_OUT } from "../support/real-clients.ts";
import { simBuild, simImage } from "../support/stand-ins.ts";

const AT_ONCE = 5;
const REAL_BUILD = pathIn("ETHLAMBDA_STUB_BINARY");
const REAL_FLAGS = ["--client", "ethlambda", "--profile", "devnet5"];

async function compareRepeatedly(count, words, via = []) {
  const results = [];
  let left = count;
  const work = async () => {
    while (left-- > 0) {
      const { stdout, all } = await spinNode(["compare", ...words, "--json"], { cwd: tempDir(), via });
      const result = JSON.parse(stdout);
      expect(result.error, all).toBeUndefined();
      results.push(result);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return results;
}

const standInWith = (...flags) => ["--client", "sim", "--baseline", simBuild(), "--candidate", simBuild(...flags)];
const countOf = (results, ...verdicts) => results.filter(({ verdict }) => verdicts.includes(verdict)).length;

test("the stand-in against itself: at most 1 false alarm in 20, and no-change in 15", async () => {
  const results = await compareRepeatedly(20, standInWith());
  expect(countOf(results, "regression", "improvement")).toBeLessThanOrEqual(1);
  expect(countOf(results, "no-change")).toBeGreaterThanOrEqual(15);
});

test.each([
  ["30% more CPU time", "cpu_seconds", ["--extra-cpu", "30"]],
  ["150 MB more memory", "peak_memory_bytes", ["--hold-mib", "143"]],
])("%s is found 9 times in 10", async (_, name, flags) => {
  const results = await compareRepeatedly(10, standInWith(...flags));
  const metrics = results.flatMap((result) => result.metrics.filter((metric) => metric.name === name));
  expect(countOf(metrics, "regression")).toBeGreaterThanOrEqual(9);
});

test.skipIf(lacks("dockerd"))("more memory is found in a container too", async () => {
  const DOCKER_HOST = inject("dockerHost");
  const [old, heavy] = [
    await simImage(DOCKER_HOST, "sim:old"),
    await simImage(DOCKER_HOST, "sim:heavy", "--hold-mib", "143"),
  ];
  const words = [
    "--client",
    "sim",
    "--baseline",
    old,
    "--candidate",
    heavy,
    "--pull",
    "never",
    "--rounds",
    "3",
    "--slots",
    "2",
  ];
  const { stdout, all } = await spinNode(["compare", ...words, "--json"], { cwd: tempDir(), env: { DOCKER_HOST } });
  const [cpu, memory] = JSON.parse(stdout).metrics ?? [];
  expect(memory, all).toMatchObject({ name: "peak_memory_bytes", verdict: "regression" });
  expect(cpu.baseline).toBeGreaterThan(0);
});

test.skipIf(!REAL_BUILD)("a real client against itself: no false alarm in 5", async () => {
  const results = await compareRepeatedly(
    5,
    [...REAL_FLAGS, "--baseline", REAL_BUILD, "--candidate", REAL_BUILD],
    WITH_NO_WAY_OUT,
  );
  expect(countOf(results, "no-change", "inconclusive")).toBe(5);
});
