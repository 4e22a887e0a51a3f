// Runs the built server against four nodes over HTTP, on a clock that jumps, and prints its memory at two slots.
import { setTimeout as sleep } from "node:timers/promises";
import { fakeNode, forkChoice, gauges, networkOf } from "../test/monitor/fake-node.ts";

const SLOTS_PER_ROUND = 4;
const [serverFile, timelineDir] = process.argv.slice(2);
const { startServer } = await import(serverFile);

let slot = 0;
Date.now = () => slot * 1000 + 500;
const routes = { "/metrics": gauges({ connected_peers: 3 }), fork_choice: forkChoice({ head: 0 }) };
const nodes = await Promise.all([0, 1, 2, 3].map(() => fakeNode(routes)));
for (const node of nodes) node.requests = undefined;
const network = networkOf(nodes, { genesisTime: 0, secondsPerSlot: 1 });
const settings = { bind: "127.0.0.1", port: 0, pollMs: 2 ** 30, timeoutMs: 30_000, staleMs: 30_000 };
const server = await startServer({ source: async () => network, timelineDir, warn: console.error, ...settings });

async function memoryAt(lastSlot) {
  while (slot < lastSlot) {
    slot += SLOTS_PER_ROUND;
    routes.fork_choice = JSON.stringify(forkChoice({ head: slot, finalized: slot - SLOTS_PER_ROUND }));
    await server.refresh();
    if (slot % 100 === 0) for (const path of ["/page-data", "/metrics"]) await (await fetch(server.url + path)).text();
  }
  const { finalized_slot } = await (await fetch(`${server.url}/status`)).json();
  if (finalized_slot !== slot - SLOTS_PER_ROUND) throw new Error(`The server stopped following at ${finalized_slot}`);
  for (let pass = 0; pass < 3; pass++) await sleep(100).then(() => globalThis.gc());
  const { heapUsed, external, rss } = process.memoryUsage();
  return { live: heapUsed + external, rss };
}

console.log(JSON.stringify([await memoryAt(10_000), await memoryAt(100_000)]));
await server.close();
for (const node of nodes) node.close();
