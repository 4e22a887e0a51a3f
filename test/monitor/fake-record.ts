import { mkdirSync } from "node:fs";
import { thisProcess } from "../../base/processes/process-identity.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { reserveObservation, writeObservation } from "../../devnet/state/observation.ts";
import { writeRecord } from "../../devnet/state/record.ts";
import { RECORD_VERSION } from "../../devnet/state/record-format.ts";

/** Makes `dir` look as if the network had been started from it. Only for commands that read: the nodes' pid is ours. */
export function recordAsRunning(dir, { nodes, ...chain }) {
  const layout = layoutOf(dir);
  mkdirSync(layout.stateDir, { recursive: true });
  const services = nodes.map(({ name, startedAt }) => ({
    name,
    startedAt,
    launchId: "1",
    spec: {
      ...{ name, role: "node", client: "sim", host: "127.0.0.1", containerName: name, cwd: dir, coreDumps: false },
      ...{ program: { mode: "binary", command: "/bin/sim" }, args: [], env: {}, files: {}, ports: [], dataDir: dir },
    },
  }));
  writeRecord(layout, {
    version: RECORD_VERSION,
    deployment: "local",
    settings: {},
    chain,
    nodes: nodes.map((node) => ({ ...node, p2p: { host: "127.0.0.1", ports: [] } })),
    services,
  });
  for (const service of services) {
    reserveObservation(layout, service);
    writeObservation(layout, service, { process: thisProcess() });
  }
  return layout;
}
