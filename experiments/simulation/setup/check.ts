import { existsSync } from "node:fs";
import { join } from "node:path";
import { PLUGIN_FOLDER } from "../../../client-cmds/plugins/find.ts";
import type { Context } from "../../../devnet/context.ts";
import { type PlannedNode, planNodes } from "../../../devnet/plan/plan.ts";
import { type Resolved, resolveStart } from "../../../devnet/plan/resolve.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import type { StartOptions } from "../../../devnet/plan/start-options.ts";
import { startWarnings } from "../../../devnet/runners/shared/warnings.ts";
import type { Scenario } from "../../scenario/format.ts";
import { expectedNetworkOf } from "../../scenario/resolve/expected-network.ts";
import { type ResolvedStep, resolveSteps } from "../../scenario/resolve/steps.ts";
import { type ProofChoices, simulatedPlacement } from "../job.ts";
import { loadLinks } from "../links/file.ts";
import { type LinkChoices, type Topology, topologyOf } from "../links/topology.ts";
import { checkClients } from "./clients.ts";
import { refuseImpossibleSteps, refuseTooFewSlots } from "./scenario.ts";

/** The limit for a run that ends with its scenario. */
export const SCENARIO_SLOTS = 700;

export interface SimulationOptions extends LinkChoices, ProofChoices {
  /** The last slot. Without it, a scenario's run ends with its last step. */
  readonly slots?: number;
  /** Its nodes, settings and choices count, and the number of threads that make keys. */
  readonly start: Pick<StartOptions, "nodes" | "settings" | "choices"> & { readonly jobs?: number };
  /** Absolute. The default is a new temporary folder. */
  readonly out?: string;
  /** The default is a random one. */
  readonly shadowSeed?: number;
  /** A links file, or the name of the shipped one. */
  readonly links?: string;
  readonly scenario?: Scenario;
}

/** A simulation of the user's own network that has passed every check. Nothing has been written for it. */
export interface Checked {
  readonly start: StartOptions;
  readonly resolved: Resolved;
  readonly plan: readonly PlannedNode[];
  readonly topology: Topology;
  readonly steps: readonly ResolvedStep[];
  readonly warnings: readonly string[];
}

export async function checkSimulation(context: Context, options: SimulationOptions, seed: number): Promise<Checked> {
  const { nodes, settings, choices } = options.start;
  const { scenario, links } = options;
  if (scenario) {
    refuseImpossibleSteps(context, scenario);
    refuseTooFewSlots(scenario, options.slots ?? SCENARIO_SLOTS);
  }
  // The simulation has a folder of its own, from which the network's plugins must still be found.
  const ownPlugins = [join(context.layout.networkDir, PLUGIN_FOLDER)].filter((dir) => existsSync(dir));
  const start: StartOptions = {
    nodes,
    settings,
    choices: { binary: choices.binary, mode: "binary", clientDirs: [...(choices.clientDirs ?? []), ...ownPlugins] },
    generateGenesis: true,
    strict: true,
    owner: "none",
  };
  const resolved = await resolveStart(context, start, undefined);
  const { network, selected } = resolved;
  const file = links === undefined ? undefined : await loadLinks(links, context.cwd, namesOf(network.nodes));
  const steps = scenario ? resolveSteps(scenario, expectedNetworkOf(network, namesOf(selected))) : [];
  const plan = await planNodes(context, { resolved, placement: simulatedPlacement(context.layout) });
  const warnings = [...checkClients(context, resolved, plan, options), ...startWarnings(resolved, plan, [], undefined)];
  return { start, resolved, plan, topology: topologyOf(namesOf(plan), options, seed, file), steps, warnings };
}
