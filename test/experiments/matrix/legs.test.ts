import { expect, test } from "vitest";
import { obstacleIn } from "../../../experiments/matrix/judge.ts";
import { planLegs } from "../../../experiments/matrix/legs.ts";

const namesOf = (choices) => planLegs({ clients: ["a", "b", "c"], ...choices }).map(({ name }) => name);

test("each client runs alone, and each pair in both majorities with each side aggregating", () => {
  expect(namesOf({ clients: ["a", "b"] })).toEqual(["a+a+a", "b+b+b", "a+a+b@a", "a+a+b@b", "b+b+a@b", "b+b+a@a"]);
  expect(new Set(namesOf({})).size).toBe(15);
});

test("against keeps the solo legs, and the pairs with that client", () => {
  const dropped = namesOf({}).filter((name) => !namesOf({ against: "c" }).includes(name));
  expect(dropped).toEqual(["a+a+b@a", "a+a+b@b", "b+b+a@b", "b+b+a@a"]);
});

test("the shards are even, and hold each leg once", () => {
  const shards = [1, 2, 3, 4].map((index) => namesOf({ shard: { index, count: 4 } }));
  expect(shards.map((legs) => legs.length)).toEqual([4, 4, 4, 3]);
  expect(shards.flat().sort()).toEqual(namesOf({}).sort());
});

test.each([
  ["nothing", {}, [1, 2, 3], undefined],
  ["a silent node", { finalized: null }, [], "no usable slots came from n_2"],
  ["a node at genesis", { finalized: 0 }, [1, 2, 3], "n_2 had finalized no slot"],
  ["another root", { finalizedRoot: "0xbb" }, [1, 2, 3], expect.stringContaining("n_2 slot 2 at 0xbb")],
  ["another slot", { finalized: 1, finalizedRoot: null }, [1, 2, 3], expect.stringContaining("n_2 slot 1)")],
  ["the genesis block, which is nobody's", {}, [0, 1, 2], "n_2 had accepted no block of n_0"],
])("what keeps a leg from passing: %s", (_, lastNode, lastAccepted, expected) => {
  const nodes = [0, 1, 2].map((index) => ({
    ...{ name: `n_${index}`, validators: [index], finalized: 2, finalizedRoot: "0xaa" },
    ...(index === 2 && lastNode),
  }));
  const acceptedBy = (name) => (name === "n_2" ? lastAccepted : [0, 1, 2, 3]);
  expect(obstacleIn({ nodes, quorum: { total: 3 } }, acceptedBy)).toEqual(expected);
});
