// The root of the bundle that the commands run from. See precompiled.ts.
import { systemCodeOf } from "../base/errors.ts";
import { suggestProgram } from "../base/suggest-command.ts";
import { newProgram, spinNodeProgram } from "./program.ts";
import { runCommandLine } from "./run-command-line.ts";

export async function spinNode(): Promise<void> {
  if (process.env.SPIN_NODE_LAUNCHER) suggestProgram(process.env.SPIN_NODE_LAUNCHER);
  await runCommandLine(await spinNodeProgram((subcommand) => process.argv.includes(subcommand, 2)), afterError);
}

async function afterError(error: unknown): Promise<void> {
  if (systemCodeOf(error) !== "not-running") return;
  const layout = (await import("./network-folder.ts")).currentNetworkFolder();
  if (layout) await (await import("./other-networks.ts")).mentionOtherNetworks(layout);
}

export async function generateGenesis(): Promise<void> {
  const { generateGenesisCommand } = await import("./generate-genesis.ts");
  await runCommandLine(generateGenesisCommand(newProgram("generate-genesis")));
}

/** Started by spin-node itself, with the network folder and the id of the launch to supervise. */
export async function supervisor(): Promise<void> {
  const [networkDir = "", launchId = ""] = process.argv.slice(2);
  const [{ supervise }, { backgroundContext, followingRenames }, { keepHeapSmall }] = await Promise.all([
    import("../devnet/runners/local/supervisor/supervisor.ts"),
    import("./background.ts"),
    import("./small-heap.ts"),
  ]);
  keepHeapSmall();
  await supervise(followingRenames(backgroundContext(networkDir)), launchId);
  process.exit();
}

/** Started by Shadow on a simulated host, with the simulation's network folder. */
export async function simulationMonitor(): Promise<void> {
  const [{ watchSimulation }, { backgroundContext }] = await Promise.all([
    import("../experiments/simulation/inside/watch.ts"),
    import("./background.ts"),
  ]);
  if (process.env.SPIN_NODE_LAUNCHER) suggestProgram(process.env.SPIN_NODE_LAUNCHER);
  await watchSimulation(backgroundContext(process.argv[2] ?? ""));
  process.exit();
}
