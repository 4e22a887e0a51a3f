import { expect, test } from "vitest";
import { shippedScenarios } from "../../experiments/scenario/load.ts";
import { shippedRunner } from "../experiments/scenario/shipped.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";

const ROUNDS = 10;
/** They mostly wait for slots, but two cores do not carry many more. */
const SIDE_BY_SIDE = 6;
const LONGEST = "verification-scaling";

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
    const names = new Set([LONGEST, ...shippedScenarios()]);
    const queue = [...names].flatMap((name) => ["docker", "binary"].map((mode) => [name, mode])).values();
    const work = async () => {
      for (const [name, mode] of queue) await inARow(name, mode);
    };
    await Promise.all(Array.from({ length: SIDE_BY_SIDE }, work));
    expect(await namespace.tables()).toEqual([]);
  },
);
