import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { titleOf } from "../../../../experiments/scenario/describe.ts";
import { loadScenario, shippedScenarios } from "../../../../experiments/scenario/load.ts";
import {
  canFinalize,
  longestProposerGap,
  validatorsOf,
} from "../../../../experiments/scenario/resolve/expected-network.ts";
import { resolveSteps } from "../../../../experiments/scenario/resolve/steps.ts";
import { networkWith, scenarioOf } from "../support.ts";

const shipped = Object.fromEntries(
  await Promise.all(shippedScenarios().map(async (name) => [name, await loadScenario(name, "/")])),
);
const faultOf = (name, network) => resolveSteps(shipped[name], network)[1];
const titles = (network, ...steps) => resolveSteps(scenarioOf(...steps), network).map(titleOf);

test.each([
  ["stall-and-recover", [1, 1, 1, 1], [0], "Pause n1 and n2"],
  ["stall-and-recover", [1, 1], [0], "Pause n1"],
  ["stall-and-recover", [1, 1, 1, 1, 1, 1], [1, 2], "Pause n0, n3 and n4"],
  ["stall-and-recover", [1, 6, 5, 0], [0], "Pause n2"],
  ["stall-and-recover", [4, 1, 3, 2, 2], [0], "Pause n2 and n3"],
  ["aggregator-failure", [1, 1, 1, 1, 1, 1], [1, 4], "Pause n1 and n4"],
  ["partition-and-heal", [1, 1, 1, 1], [0], "Partition n0,n2 | n1,n3"],
  ["partition-and-heal", [1, 1, 1], [0], "Partition n0 | n1,n2"],
  ["crash-and-checkpoint-sync", [1, 3, 0, 2], [0], "Kill n3"],
  ["crash-and-checkpoint-sync", [1, 1, 0], [0], "Kill n2"],
])("%s on %j with aggregators %j: %s", (name, counts, aggregators, title) => {
  expect(titleOf(faultOf(name, networkWith(counts, aggregators)))).toBe(title);
});

test.each([
  ["stall-and-recover", [4, 1, 1], "Without every non-aggregator, 4 of 6 validators still run, and 4 can finalize."],
  ["verification-scaling", [1], "needs 1 non-aggregator, and at this point it can act on none"],
  ["aggregator-failure", [1], "needs 1 node, and at this point it can act on none"],
  ["partition-and-heal", [4, 1, 1], "cannot be split so that both sides"],
  ["crash-and-checkpoint-sync", [1, 1], "Finality cannot do without 1 node"],
])("%s says why %j cannot show it", (name, counts, message) => {
  expect(() => faultOf(name, networkWith(counts))).toThrow(message);
});

test("a rolling restart fits a single node, and a warning says what a network hides", () => {
  expect(faultOf("rolling-restart", networkWith([1])).warnings).toEqual([
    "The supermajority is lost while n0 is down.",
  ]);
  expect(faultOf("aggregator-failure", networkWith([1, 1, 1, 1], [0, 1])).warnings[0]).toContain(
    "supermajority is lost too",
  );
  expect(faultOf("aggregator-failure", networkWith([1, 1, 1, 1])).warnings).toEqual([]);
});

describe("on any small network, against a search of all subsets,", () => {
  const casts = fc
    .tuple(fc.array(fc.nat(5), { minLength: 2, maxLength: 6 }), fc.array(fc.nat(5), { minLength: 1, maxLength: 2 }))
    .map(([counts, roles]) =>
      networkWith(
        counts,
        roles.map((role) => role % counts.length),
      ),
    )
    .filter(({ validatorCount }) => validatorCount > 0);
  const subsets = (nodes) =>
    Array.from({ length: 2 ** nodes.length }, (_, bits) => nodes.filter((_, at) => (bits >> at) & 1));
  const without = (network, nodes) => network.nodes.filter((node) => !nodes.includes(node));
  /** `isRight` judges a choice of nodes. The step must make a right one of the smallest size, if there is any. */
  const holds = (step, isRight, isSmallest = true) => {
    const check = (network) => {
      const sizes = subsets(network.nodes).flatMap((nodes) => (isRight(network, nodes) ? nodes.length : []));
      if (sizes.length === 0) return void expect(() => resolveSteps(scenarioOf(step), network)).toThrow("cannot run");
      const [{ action }] = resolveSteps(scenarioOf(step), network);
      const chosen = network.nodes.filter(({ name }) => (action.nodes ?? action.groups[0]).includes(name));
      expect(isRight(network, chosen)).toBe(true);
      if (isSmallest) expect(chosen).toHaveLength(Math.min(...sizes));
    };
    fc.assert(fc.property(casts, check), { seed: 6, numRuns: 600 });
  };

  test("quorum: lost takes the fewest", () =>
    holds(
      "pause: { aggregators: false, quorum: lost }",
      (network, nodes) => nodes.every((node) => !node.isAggregator) && !canFinalize(network, without(network, nodes)),
    ));
  test("quorum: kept leaves finality", () =>
    holds(
      "kill: { count: 1, quorum: kept }",
      (network, nodes) => nodes.length === 1 && canFinalize(network, without(network, nodes)),
    ));
  test("halves are found wherever they exist", () =>
    holds(
      "partition: halves",
      (network, nodes) =>
        [nodes, without(network, nodes)].every((side) => validatorsOf(side) > 0 && !canFinalize(network, side)),
      false,
    ));
});

test("all leaves out what was paused beforehand, unless the file names it", () => {
  const network = networkWith([1, 1, 1, 1], [0], { n3: "paused" });
  expect(titles(network, "pause: { client: odd }", "resume: all", "resume: n3", "kill: all")).toEqual([
    "Pause n1",
    "Resume n1",
    "Resume n3",
    "Kill n0, n1, n2 and n3",
  ]);
});

test.each([
  [["wait: 1", "pause: [n1, n9]"], 's.yaml:3: There is no node "n9".'],
  [["kill: n1", "resume: n1"], 's.yaml:3: At this point n1 is killed, and "resume" needs paused nodes.'],
  [["pause: n1", "expect: { head: advancing, nodes: n1 }"], "s.yaml:3: At this point n1 is paused"],
  [["pause: { count: 4, aggregators: false }"], "needs 4 non-aggregators, and at this point it can act on only n1, n2"],
  [["pause: { client: eevn }"], 'Did you mean "even"?'],
  [["partition: [[n0, n1], [n1]]"], "n1 is in more than one group"],
  [["partition: [all]"], "A partition needs two groups"],
  [["expect: { agreement: true, nodes: n1 }"], "Agreement needs two nodes"],
  [["restart: { nodes: all, fromCheckpoint: true }"], "No node would be left to serve the checkpoint"],
])("refuses %j before any step", (steps, message) => {
  expect(() => titles(networkWith([1, 1, 1, 1]), ...steps)).toThrow(message);
});

test("after a fault that does not fit, later wrong names are listed, but not its consequences", () => {
  const steps = ["pause: n8", "resume: all", "kill: n9"];
  expect(() => titles(networkWith([1, 1]), ...steps)).toThrow(/:\ns\.yaml:2: .*\ns\.yaml:4: .*$/);
});

test("the longest silence counts absent proposers in a row, around the end and on each side", () => {
  expect(longestProposerGap(networkWith([3, 2, 4]))).toBe(0);
  expect(longestProposerGap(networkWith([3, 2, 4], [0], { n0: "paused", n2: "killed" }))).toBe(7);
  expect(longestProposerGap({ ...networkWith([3, 2, 4]), partition: [["n0"], ["n1", "n2"]] })).toBe(6);
});
