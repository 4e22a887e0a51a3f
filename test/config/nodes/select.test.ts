import { expect, test } from "vitest";
import { selectNodes } from "../../../config/nodes/select.ts";

const nodes = ["zeam_0", "ream_0", "gean_0"].map((name) => ({ name }));

test("selects each node once, in the network's order", () => {
  expect(selectNodes(nodes, ["gean_0", "zeam_0", "gean_0"])).toEqual([nodes[0], nodes[2]]);
  expect(selectNodes(nodes, ["all"])).toEqual(nodes);
});

test("names every unknown node, beside all too", () => {
  expect(() => selectNodes(nodes, ["all", "gean0", "other"])).toThrow(
    'There is no node "gean0". Did you mean "gean_0"? There is no node "other". The nodes are: zeam_0, ream_0, gean_0.',
  );
});
