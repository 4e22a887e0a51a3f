import { test } from "vitest";
import { runModel } from "../support/model.ts";
import { lacks } from "../support/programs.ts";

test.skipIf(lacks("dockerd", "nft", "nsenter"))("after each random command, ps and status agree with the machine", () =>
  runModel(1, 1),
);
