import { beforeAll, describe, inject, test } from "vitest";
import { interruptAtRandom } from "../support/fire.ts";
import { importIdleImage } from "../support/idle-image.ts";
import { lacks } from "../support/programs.ts";

const host = inject("dockerHost");

describe.skipIf(lacks("dockerd"))("under fire", () => {
  beforeAll(() => importIdleImage(host, "idle:fire"));

  test.each([1, 2, 3, 4])("25 commands are killed at random moments (seed %i)", (seed) =>
    interruptAtRandom(host, seed, 25),
  );
});
