// The folder that `simulate` leaves behind looks like a stopped network, but its chain cannot go on.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { suggestCommand } from "../../base/suggest-command.ts";
import type { Layout } from "../context.ts";
import { readStoredRecord } from "./record-file.ts";

export const SIMULATION_MARKER = ".spin-node-simulation";

/** A simulated clock starts in the year 2000. */
const FIRST_REAL_TIME = Date.UTC(2001, 0) / 1000;

/** False for the monitor inside the simulation, and once a real network has been started in the folder. */
export function holdsSimulation(layout: Layout): boolean {
  if (Date.now() / 1000 < FIRST_REAL_TIME || !existsSync(join(layout.networkDir, SIMULATION_MARKER))) return false;
  return (readStoredRecord(layout)?.chain.genesisTime ?? 0) < FIRST_REAL_TIME;
}

export function simulationAdvice(): string {
  return `This folder holds a simulation, which cannot go on outside Shadow. See its results with ${suggestCommand("timeline")} or ${suggestCommand("serve")}, or run \`simulate\` again on the original network.`;
}
