import { expect, test } from "vitest";
import { shippedScenarios } from "../../scenario/load.ts";
import { shippedRunner } from "../scenario/shipped.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";

const ROUNDS = 10;

test.skipIf(lacks("dockerd", "nft"))(
  `every shipped scenario passes ${ROUNDS} times in a row, as binaries and as containers`,
  async () => {
    const namespace = await networkNamespace();
    const dockerHost = await namespace.startEngine();
    const inARow = async (name, mode) => {
      const { net, run } = await shippedRunner(namespace, dockerHost, mode);
      for (let round = 1; round <= ROUNDS; round++) {
        const { exitCode, stderr } = await run(name);
        console.log(`${name}, ${mode}, round ${round}: ${exitCode === 0 ? "passed" : `failed\n${stderr}`}`);
        expect.soft(exitCode, `${name}, ${mode}, round ${round}\n${stderr}`).toBe(0);
      }
      expect.soft(net.processes()).toEqual([]);
    };
    // They mostly wait for slots, so all run side by side.
    await Promise.all(shippedScenarios().flatMap((name) => [inARow(name, "binary"), inARow(name, "docker")]));
    expect(await namespace.tables()).toEqual([]);
  },
);
