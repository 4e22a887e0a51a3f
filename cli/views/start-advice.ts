import { suggestCommand } from "../../base/suggest-command.ts";
import type { Layout } from "../../devnet/context.ts";
import { startFlagsOf } from "../../devnet/plan/earlier-builds.ts";
import { readRecord } from "../../devnet/state/record.ts";
import { holdsSimulation, simulationAdvice } from "../../devnet/state/simulated.ts";
import { withStopped } from "../../devnet/state/stopped.ts";
import { startFlagWords } from "../../monitor/start-flags.ts";

/** What to do about a network of which no node runs. */
export function startAdvice(layout: Layout): string {
  if (holdsSimulation(layout)) return simulationAdvice();
  const { nodes = [], services = [] } = withStopped(layout, readRecord(layout)) ?? {};
  const flags = startFlagWords(nodes.flatMap((node) => startFlagsOf(node, services)));
  return `Start the network with ${suggestCommand("--node", "all", ...flags)}, or name another with NETWORK_DIR or --network-dir.`;
}
