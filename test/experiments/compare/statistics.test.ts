import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { cpuSecondsOf, meanTime } from "../../../experiments/compare/measure.ts";
import { comparisonReport } from "../../../experiments/compare/report.ts";
import { criticalValue } from "../../../experiments/compare/student-t.ts";
import { DEFAULT_LOOKS, isOpen, judgeMetrics, overallVerdict } from "../../../experiments/compare/verdict.ts";
import { Metrics } from "../../../monitor/poll/parse-metrics.ts";

const RULES = { threshold: 0.1, slots: 20 };
const IMPORT = "fork_choice_block_processing_time_seconds";
const BASE = { cpu_seconds: 5, peak_memory_bytes: 2e8, [IMPORT]: 0.5, block_building_time_seconds: 2 };

/** Seeded draws from the standard normal distribution. */
function normals(seed) {
  let count = 0;
  return () => {
    const bytes = createHash("sha256").update(`${seed} ${count++}`).digest();
    const [u, v] = [0, 4].map((at) => (bytes.readUInt32BE(at) + 1) / 2 ** 32);
    return Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);
  };
}

/** `noise` is the deviation of a round's log ratio. Each round also has a load that slows both builds alike. */
function rounds(seed, count, noise, factors = {}, base = BASE) {
  const normal = normals(seed);
  return Array.from({ length: count }, () => {
    const load = Math.exp(0.3 * normal());
    const sample = (own) =>
      Object.fromEntries(
        Object.entries(base).map(([name, value]) => [
          name,
          value * load * (own[name] ?? 1) * Math.exp((noise / Math.SQRT2) * normal()),
        ]),
      );
    return { baseline: sample({}), candidate: sample(factors) };
  });
}

const metricIn = (metrics, name) => metrics.find((metric) => metric.name === name);
const shareOf = (isCounted, runs = 400) => [...Array(runs).keys()].filter(isCounted).length / runs;

function byDefault(samples, rules = RULES) {
  const looks = DEFAULT_LOOKS.map((look) => judgeMetrics(samples.slice(0, look.rounds), rules, look.share));
  return overallVerdict(looks.find((metrics) => !isOpen(metrics)) ?? looks.at(-1));
}

test.each([
  [0.95, 1, 12.706],
  [0.95, 2, 4.303],
  [0.9, 3, 2.353],
  [0.99, 7, 3.499],
  [0.999, 10, 4.587],
  [0.95, 120, 1.98],
])("Student's t for %f and %i degrees of freedom is the tables' %f", (confidence, degrees, expected) => {
  expect(criticalValue(confidence, degrees)).toBeCloseTo(expected, 3);
});

describe("on seeded samples", () => {
  test("all intervals together miss the true ratio on one side in about 5% of the runs", () => {
    const misses = shareOf((seed) => judgeMetrics(rounds(seed, 5, 0.1), RULES).some(({ low }) => low > 1), 1000);
    expect(misses).toBeGreaterThan(0.03);
    expect(misses).toBeLessThan(0.07);
  });

  test("a change of just the threshold in every metric is rarely called a regression, despite four looks", () => {
    const factors = Object.fromEntries(Object.keys(BASE).map((name) => [name, 1.1]));
    expect(shareOf((seed) => byDefault(rounds(seed, 16, 0.1, factors)) === "regression")).toBeLessThanOrEqual(0.05);
  });

  test("equal builds give no-change, and 30% more CPU time is found", () => {
    expect(shareOf((seed) => byDefault(rounds(seed, 16, 0.06)) === "no-change", 100)).toBeGreaterThan(0.9);
    const isFound = (seed) => byDefault(rounds(seed, 16, 0.1, { cpu_seconds: 1.3 })) === "regression";
    expect(shareOf(isFound, 100)).toBeGreaterThan(0.95);
  });

  test("three rounds find doubled and halved memory", () => {
    const verdictOf = (seed, factor) =>
      metricIn(judgeMetrics(rounds(seed, 3, 0.04, { peak_memory_bytes: factor }), RULES), "peak_memory_bytes").verdict;
    expect(shareOf((seed) => verdictOf(seed, 2) === "regression", 100)).toBe(1);
    expect(shareOf((seed) => verdictOf(seed, 0.5) === "improvement", 100)).toBe(1);
  });
});

describe("a verdict", () => {
  const judge = (name, pairs, rules = RULES) =>
    metricIn(
      judgeMetrics(
        pairs.map(([baseline, candidate]) => ({ baseline: { [name]: baseline }, candidate: { [name]: candidate } })),
        rules,
      ),
      name,
    );
  const noisy = (size, count) => Array.from({ length: count }, (_, round) => [size, size * 1.2 ** (round % 2 || -1)]);
  const steady = (baseline, candidate) => Array(3).fill([baseline, candidate]);

  test("follows the threshold", () => {
    expect(judge("cpu_seconds", steady(1, 1.2))).toMatchObject({ verdict: "regression", baseline: 1 });
    expect(judge("cpu_seconds", steady(1, 1.2), { ...RULES, threshold: 0.25 }).verdict).toBe("no-change");
  });

  test("is inconclusive in noise, with the rounds that settle it", () => {
    const { verdict, roundsNeeded } = judge("cpu_seconds", noisy(1, 4));
    expect([verdict, roundsNeeded]).toEqual(["inconclusive", 16]);
    expect(judge("cpu_seconds", noisy(1, roundsNeeded)).verdict).toBe("no-change");
  });

  test("ignores the noise of a tiny time, but not a sure change of it", () => {
    expect(judge(IMPORT, noisy(0.002, 4)).verdict).toBe("no-change");
    expect(judge(IMPORT, noisy(2, 4)).verdict).toBe("inconclusive");
    expect(judge(IMPORT, steady(0.002, 0.004)).verdict).toBe("regression");
  });

  test("on missed blocks works from 0", () => {
    expect(judge("missed_blocks", steady(0, 0))).toMatchObject({ verdict: "no-change", ratio: 1 });
    expect(judge("missed_blocks", steady(0, 5))).toMatchObject({ verdict: "regression", candidate: 5 });
  });

  test("leaves out a metric that a build does not report, and the report says so", () => {
    const samples = rounds(1, 8, 0.01).map(({ baseline, candidate }) => ({
      baseline,
      candidate: { ...candidate, [IMPORT]: undefined },
    }));
    const metrics = judgeMetrics(samples, RULES);
    expect(metricIn(metrics, IMPORT)).toMatchObject({ missing: ["candidate"], candidate: null, ratio: null });
    expect(overallVerdict(metrics)).toBe("no-change");
    const builds = { client: "a", baseline: "old", candidate: "<b>|@me" };
    const report = comparisonReport({ ...RULES, ...builds, metrics, verdict: "no-change", rounds: 8 });
    expect(report).toMatch(/^\| fork.*ms \| - \| - \| - \| missing in the candidate \|$/m);
    expect(report).toContain("Candidate: &#60;b&#62;&#124;&#64;me.");
  });
});

test("a timing is the growth of the sum over that of the count, over all nodes", () => {
  const scrape = (sum, count) => new Metrics(`t_sum ${sum}\nt_count ${count}`);
  expect(meanTime("t", [scrape(100, 2), new Metrics("")], [scrape(106, 4), scrape(2, 2)])).toBe(2);
  expect(meanTime("t", [scrape(1, 1)], [scrape(1, 1)])).toBeUndefined();
  expect(meanTime("t", [undefined], [scrape(1, 1)])).toBeUndefined();
});

test("CPU time drops one spike, keeps one that recurs, and allows for a late reading", () => {
  const readings = (bySlot, msPerSlot = 1000) =>
    [0, ...bySlot].map((_, slot) => ({
      at: slot * msPerSlot,
      cpuSeconds: bySlot.slice(0, slot).reduce((a, b) => a + b, 7),
    }));
  expect(cpuSecondsOf(readings([1, 1, 9, 1, 1, 1, 1, 1]), 1)).toBe(8);
  expect(cpuSecondsOf(readings([1, 1, 9, 1, 1, 1, 9, 1]), 1)).toBe(24);
  expect(cpuSecondsOf(readings([1, 9], 2000), 1)).toBe(5);
});
