import { test } from "vitest";
import { runModel } from "../support/model.ts";
import { lacks } from "../support/programs.ts";

const seeds = process.env.MODEL_SEEDS?.split(",").map(Number) ?? [2, 3, 4, 5, 6, 7];

test.skipIf(lacks("dockerd", "nft", "nsenter")).each(seeds)(
  "after each of many random commands, ps and status agree with the machine: seed %i",
  (seed) => runModel(seed, 8),
);
