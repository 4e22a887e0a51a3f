// The error rates of `compare` at its default settings. The runs overlap, so each is the others' noise.
import { expect, test } from "vitest";
import { spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";
import { pathIn } from "../support/real-clients.ts";
import { simBuild } from "../support/stand-ins.ts";

const AT_ONCE = 5;
/** A real client's build, and the flags that it needs, such as `--client ethlambda --profile devnet5`. */
const REAL_BUILD = pathIn("COMPARE_BINARY");
const REAL_FLAGS = process.env.COMPARE_FLAGS?.split(" ") ?? [];

async function compareRepeatedly(count, atOnce, words) {
  const results = [];
  let left = count;
  const work = async () => {
    while (left-- > 0) {
      const { stdout, all } = await spinNode(["compare", ...words, "--json"], { cwd: tempDir() });
      const result = JSON.parse(stdout);
      expect(result.error, all).toBeUndefined();
      results.push(result);
    }
  };
  await Promise.all(Array.from({ length: atOnce }, work));
  return results;
}

const standInWith = (...flags) => ["--client", "sim", "--baseline", simBuild(), "--candidate", simBuild(...flags)];
const countOf = (results, ...verdicts) => results.filter(({ verdict }) => verdicts.includes(verdict)).length;

test("the stand-in against itself: at most 1 false alarm in 20, and no-change in 15", async () => {
  const results = await compareRepeatedly(20, AT_ONCE, standInWith());
  expect(countOf(results, "regression", "improvement")).toBeLessThanOrEqual(1);
  expect(countOf(results, "no-change")).toBeGreaterThanOrEqual(15);
});

test.each([
  ["30% more CPU time", "cpu_seconds", ["--extra-cpu", "30"]],
  ["150 MB more memory", "peak_memory_bytes", ["--hold-mib", "143"]],
])("%s is found 9 times in 10", async (_, name, flags) => {
  const results = await compareRepeatedly(10, AT_ONCE, standInWith(...flags));
  const metrics = results.flatMap((result) => result.metrics.filter((metric) => metric.name === name));
  expect(countOf(metrics, "regression")).toBeGreaterThanOrEqual(9);
});

test.skipIf(!REAL_BUILD)("a real client against itself: no false alarm in 5", { timeout: 6 * 3_600_000 }, async () => {
  const results = await compareRepeatedly(5, 1, [...REAL_FLAGS, "--baseline", REAL_BUILD, "--candidate", REAL_BUILD]);
  expect(countOf(results, "no-change", "inconclusive")).toBe(5);
});
