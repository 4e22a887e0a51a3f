import { reservePorts } from "../../devnet/library/reserve-ports.ts";

const BATCH = 31;
const spare = [];

/** Ports that no test of another process takes, not even while a node is down. They are held until this process ends. */
export async function testPorts(count) {
  while (spare.length < count) spare.push(...(await reservePorts(BATCH)).ports);
  return spare.splice(0, count);
}
