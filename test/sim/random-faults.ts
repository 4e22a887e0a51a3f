import { expect } from "vitest";
import { range, TestNetwork } from "./network.ts";

/** Pauses and partitions on a slow, lossy network never split finality, and finality returns after them. */
export function expectToSurviveFaults(seed) {
  const size = 4 + (seed % 4);
  const network = new TestNetwork({ size, aggregators: [0, size - 1], loss: 0.05, jitter: 4, seed });
  const some = () => range(size).filter(() => network.random() < 0.35);
  for (const _ of range(5)) {
    const paused = some();
    network.pause(...paused).partition(...some());
    network.run(1 + Math.floor(network.random() * 15)).resume(...paused);
    expect(network.isSafe).toBe(true);
  }
  Object.assign(network.partition(), { loss: 0, jitter: 1 });
  expect(network.slotsUntilFinality()).toBeLessThan(50);
  expect(network.isSafe).toBe(true);
}
