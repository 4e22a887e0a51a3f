import { describe, expect, test } from "vitest";
import { chainEvaluator } from "../../../../experiments/scenario/expect/evaluate-chain.ts";
import { metricEvaluator } from "../../../../experiments/scenario/expect/evaluate-metric.ts";
import { limitsOf, stepTimer } from "../../../../experiments/scenario/expect/timing.ts";
import { Meter } from "../../../../experiments/scenario/measure.ts";
import { Metrics } from "../../../../monitor/poll/parse-metrics.ts";
import { fakeNetwork } from "../../../monitor/fake-network.ts";
import { gauges } from "../../../monitor/fake-node.ts";
import { networkWith, scenarioOf } from "../support.ts";

const stepOf = (fields) => scenarioOf(`expect: { ${fields} }`).steps[0].action;
const answerOf = (text) =>
  ["timed-out", "unavailable"].includes(text) ? { outcome: text } : { outcome: "answered", metrics: new Metrics(text) };

describe("the chain", () => {
  /** Gives a function that judges a fresh round, for a step that began in slot `start`. */
  function judging(net, fields, start = 20) {
    const names = net.network.nodes.map(({ name }) => name);
    const judge = chainEvaluator(stepOf(fields).condition, names, () => start);
    return async () => judge(await net.watch().round());
  }

  test("finality advances only past the step's first slot, and on every node", async () => {
    const net = await fakeNetwork();
    const look = judging(net, "finality: advancing", 16);
    net.follow({ head: 19 }, [3]);
    expect(await look()).toEqual({
      is: "unmet",
      seen: "finalized slot 17 on sim_0, sim_1 and sim_2; 16 on sim_3, short of slot 17",
    });
    net.follow({ head: 20 });
    expect((await look()).is).toBe("met");
  });

  test("a stall survives a node that catches up, but not one that moves on", async () => {
    const net = await fakeNetwork();
    const look = judging(net, "finality: stalled");
    net.follow({ head: 20, finalized: 10 });
    net.follow({ head: 20, finalized: 8 }, [3]);
    await look();
    net.follow({ head: 20, finalized: 10 });
    expect((await look()).is).toBe("met");
    net.follow({ head: 20, finalized: 11 }, [2]);
    expect(await look()).toEqual({ is: "unmet", seen: "the finalized slot went from 10 to 11" });
  });

  test.each(["finality: stalled", "head: stalled", "finalized: 0", "agreement: true", "noFinding: fork"])(
    "a silent node does not pass %s",
    async (fields) => {
      const net = await fakeNetwork();
      expect((await judging(net, fields)()).is).toBe("met");
      net.servers[1].close();
      expect(await judging(net, fields)()).toMatchObject({ is: "unknown", seen: expect.stringContaining("sim_1") });
      net.set([1], { lifecycle: "paused" });
      expect((await judging(net, fields)()).is).toBe("timed-out");
    },
  );

  test.each([
    ["a fork", { head: 20, finalized: 10, forkAt: 15 }, ["unmet", "met"]],
    ["a late block", { head: 20, finalized: 10, forkAt: 20 }, ["unknown", "unknown"]],
    ["a node one block short", { head: 19, finalized: 10 }, ["met", "unmet"]],
    ["a node far behind", { head: 13, finalized: 10 }, ["unmet", "unmet"]],
  ])("agreement and its lack, with %s", async (_, shape, verdicts) => {
    const net = await fakeNetwork();
    net.follow({ head: 20, finalized: 10 });
    net.follow(shape, [3]);
    const seen = [await judging(net, "agreement: true")(), await judging(net, "agreement: false")()];
    expect(seen.map(({ is }) => is)).toEqual(verdicts);
  });

  test("slots without roots prove no agreement, and conflicting blocks no finality", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 20, forkAt: 5 }, [3]);
    expect(await judging(net, "finalized: 3")()).toEqual({
      is: "unmet",
      seen: "the nodes finalized conflicting blocks",
    });
    net.servers[3].routes = { "/metrics": gauges({ head_slot: 20, latest_finalized_slot: 17 }) };
    expect(await judging(net, "agreement: true")()).toEqual({ is: "unknown", seen: "no block roots from sim_3" });
  });
});

describe("a metric", () => {
  const judging = (fields, answers) =>
    metricEvaluator(stepOf(fields).condition, ["a", "b"], async (name) => answerOf(answers[name]));

  test.each([
    ["m 0", "met", "0 on a and b"],
    ["m 2", "unmet", "0 on a; 2 on b"],
    ["other 0", "unknown", "no m from b"],
    ["unavailable", "unknown", "no metrics from b"],
    ["timed-out", "timed-out", "no metrics in time from b"],
  ])("equals 0, where one node gives %s, is %s", async (b, is, seen) => {
    expect(await judging("metric: m, equals: 0", { a: "m 0", b })()).toEqual({ is, seen });
  });

  test("that is misspelt gets the name that the nodes have", async () => {
    const text = "# HELP lean_head_slot The head\nlean_head_slot 4";
    const { seen } = await judging("metric: lean_hed_slot, above: 1", { a: text, b: text })();
    expect(seen).toBe("no lean_hed_slot from a and b (did you mean lean_head_slot?)");
  });

  test.each([
    ["above: 2", "unmet"],
    ["atLeast: 2", "met"],
    ["below: 2", "unmet"],
    ["atMost: 2", "met"],
    ["above: 1, below: 1.5", "unmet"],
  ])("2 against %s is %s", async (bounds, is) => {
    const text = 'm{k="x"} 2\nm{k="y"} 5';
    expect((await judging(`metric: m, labels: { k: x }, ${bounds}`, { a: text, b: text })()).is).toBe(is);
  });

  test("a delta counts from each node's first value", async () => {
    const answers = { a: "m 10", b: "m 50" };
    const look = judging("metric: m, delta: true, atLeast: 3", answers);
    expect((await look()).is).toBe("unmet");
    Object.assign(answers, { a: "m 13", b: "m 54" });
    expect(await look()).toEqual({ is: "met", seen: "3 on a; 4 on b" });
  });
});

test("a measurement keeps zero, unreported, unanswered and reset apart", async () => {
  const totals = (count, sum) =>
    gauges({
      fork_choice_block_processing_time_seconds_count: count,
      fork_choice_block_processing_time_seconds_sum: sum,
    });
  const answers = [totals(4, 1), totals(4, 1), "timed-out", totals(6, 1.25), totals(1, 0.1)];
  const meter = new Meter({ metrics: async () => answerOf(answers.shift()) }, [{ name: "a_0", client: "a" }]);
  for (let slot = 1; slot <= 5; slot++) await meter.scrape(slot);
  const { rows, unreported } = meter.measurement("x");
  expect(rows.map(({ node, client, ...rest }) => rest)).toEqual([
    { slot: 2, scrape: "answered", blocks: 0, block_processing_ms: 0 },
    { slot: 3, scrape: "timed-out" },
    { slot: 4, scrape: "answered", blocks: 2, block_processing_ms: 250 },
    { slot: 5, scrape: "answered" },
  ]);
  expect(unreported.map(({ quantity }) => quantity)).toEqual([
    "attestations",
    "aggregate_verification_ms",
    "attestation_verification_ms",
  ]);
});

describe("time", () => {
  const VERDICTS = { y: "met", n: "unmet", "?": "timed-out" };
  test.each([
    ["nny", 5, 0, 2],
    ["nnnnnnny", 5, 0, 5],
    ["yynyyyy", 5, 3, 6],
    ["yynyyyy", 0, 3, 2],
    ["y??y", 0, 3, 3],
    ["y?????", 0, 3, 5],
    ["y?????yyyy", 9, 3, 9],
    ["??y", 0, 0, 2],
  ])(
    "%s, one verdict in each slot of 4 s, within %i and for %i, is decided in slot %i",
    (story, within, held, slot) => {
      const isDecided = stepTimer({ within, for: held }, 0, 4);
      expect([...story].findIndex((letter, at) => isDecided({ is: VERDICTS[letter] }, at))).toBe(slot);
    },
  );

  test("an old answer does not complete a stall", () => {
    const isDecided = stepTimer({ within: 0, for: 3 }, 0, 4);
    expect([0, 1, 1, 1, 4].map((asOf, slot) => isDecided({ is: "met", asOf }, slot))).toEqual([
      false,
      false,
      false,
      false,
      true,
    ]);
  });

  test.each([
    ["finality: advancing", { slot: 4 }, { within: 38, for: 0 }],
    ["finality: advancing", { slot: 100, isAfterFault: true }, { within: 85, for: 0 }],
    ["finality: advancing, within: 7", { slot: 100 }, { within: 7, for: 0 }],
    ["finalized: 500", { slot: 0 }, { within: 530, for: 0 }],
    ["head: stalled", { network: networkWith([1, 32], [0], { n1: "paused" }) }, { within: 20, for: 42 }],
    ["agreement: true, for: 5", {}, { within: 0, for: 5 }],
  ])("the limits of %s in case %#", (fields, now, limits) => {
    const usual = { network: networkWith([1, 1]), slot: 0, finalizedSlot: 0, secondsPerSlot: 4, isAfterFault: false };
    expect(limitsOf(stepOf(fields), { ...usual, ...now })).toEqual(limits);
  });
});
