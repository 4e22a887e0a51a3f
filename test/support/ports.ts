import { onTestFinished } from "vitest";
import { reservePorts } from "../../library/reserve-ports.ts";

const BATCH = 31;
const spare = [];

/** Ports that no test of another process takes, not even while a node is down. They are held until this process ends. */
export async function testPorts(count) {
  while (spare.length < count) spare.push(...(await reservePorts(BATCH)).ports);
  return spare.splice(0, count);
}

/** For `starterConfig`: a block for each kind of port, which leaves room for the rows that `--subnets` adds. */
export async function networkPorts(nodeCount) {
  const ranges = await Promise.all([1, 2, 3].map(() => reservePorts(nodeCount)));
  onTestFinished(() => {
    for (const { release } of ranges) release();
  });
  return ranges.flatMap(({ ports }) => ports);
}
