import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { execa } from "execa";
import { builtFile } from "../base/package-paths.ts";
import { fakeNode, finalizedPair, forkChoice, gauges, networkOf } from "../test/monitor/fake-node.ts";
import { recordAsRunning } from "../test/monitor/fake-record.ts";
import { spinNode } from "../test/support/cli.ts";
import { duration, race } from "./measure.ts";

const SLOT = 20;
const SLOT_SECONDS = 3600;
// About as much as a real client exports.
const OTHER_METRICS = Array.from({ length: 600 }, (_, index) => `lean_other_bucket{le="${index}"} 12345\n`).join("");

async function statusRow(dir, count, frozen, targetMs) {
  const genesisTime = Math.floor(Date.now() / 1000 - SLOT * SLOT_SECONDS);
  const routes = {
    fork_choice: JSON.stringify(forkChoice({ head: SLOT, validators: count })),
    "states/finalized": finalizedPair({ genesisTime, slot: SLOT - 3, validators: count }).state,
    "/metrics": OTHER_METRICS + gauges({ connected_peers: 8 }),
  };
  const servers = await Promise.all(Array.from({ length: count }, () => fakeNode(routes)));
  for (const server of servers.slice(-frozen)) server.isFrozen = true;
  const { networkDir } = recordAsRunning(
    join(dir, `${count}`),
    networkOf(servers, { genesisTime, secondsPerSlot: SLOT_SECONDS }),
  );
  let fewest = count;
  const times = await race({
    bare: () => execa(process.execPath, ["-e", ""]),
    async status() {
      const { stdout } = await spinNode(["status", "--json", "--network-dir", networkDir]);
      fewest = Math.min(fewest, JSON.parse(stdout).quorum.online);
    },
  });
  for (const server of servers) server.close();
  return {
    work: `\`status\` of ${count} nodes, ${frozen} of them frozen`,
    measured: `${duration(times.status)} (${(times.status / times.bare).toFixed(0)} × a bare Node.js), ${fewest} seen online`,
    target: `${duration(targetMs)}, ${count - frozen} online`,
    met: times.status <= targetMs && fewest === count - frozen,
  };
}

async function memoryRow(dir) {
  const outfile = join(dir, "memory.mjs");
  const entryPoints = [fileURLToPath(new URL("server-memory.ts", import.meta.url))];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
  const { stdout } = await execa(process.execPath, [
    "--expose-gc",
    outfile,
    builtFile("monitor/server/server.js"),
    dir,
  ]);
  const [early, late] = JSON.parse(stdout);
  const change = (key) => `${(early[key] / 2 ** 20).toFixed(1)} → ${(late[key] / 2 ** 20).toFixed(1)} MiB`;
  return {
    work: "The server's memory from 10,000 to 100,000 simulated slots",
    measured: `live ${change("live")}, resident ${change("rss")}`,
    target: "within 10%",
    met: late.live <= early.live * 1.1 && late.rss <= early.rss * 1.1,
  };
}

export default async function* rows() {
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  try {
    yield await statusRow(dir, 64, 8, 1500);
    yield await statusRow(dir, 640, 8, 3000);
    yield await memoryRow(dir);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
