import { rmSync } from "node:fs";
import { SpinNodeError } from "../../base/errors.ts";
import { findExecutable } from "../../base/executable.ts";
import { didYouMean } from "../../base/suggest.ts";
import { suggestGeneralCommand } from "../../base/suggest-command.ts";
import { loadClients } from "../../client-cmds/registry.ts";
import type { Context } from "../../devnet/context.ts";
import { openEngine } from "../../devnet/docker/engine.ts";
import { ensureImages } from "../../devnet/docker/images.ts";
import { planStart } from "../../devnet/lifecycle/start.ts";
import type { PlannedNode } from "../../devnet/plan/plan.ts";
import { isContainer, type ServiceSpec } from "../../devnet/plan/service.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import { writeClientNetwork } from "../../library/client-network.ts";
import { contextOf } from "../../library/context.ts";
import { startOptionsOf } from "../../library/start.ts";
import { temporaryLayout, withoutFolder } from "../../library/temporary.ts";
import type { Programs } from "../../library/types.ts";
import { devnetOptionsOf, type TrialSettings } from "./settings.ts";

export interface BuildRequest extends Programs {
  readonly client: string;
}

export interface Build {
  readonly client: string;
  /** Its image, or the path of its binary. */
  readonly runs?: string;
  /** The stand-in, as a binary. */
  readonly isStandIn?: boolean;
  /** Why it cannot run here. */
  readonly missing?: SpinNodeError;
}

export interface GatherOptions {
  /** Docker is not reached. */
  readonly isDryRun?: boolean;
  /** Another check of a one-node network of each client. A usage error makes that client a missing one. */
  check?(context: Context, start: StartOptions): Promise<unknown>;
}

/** Finds what each client would run, and pulls the images, all at once. */
export async function gatherBuilds(
  settings: TrialSettings,
  requests: readonly BuildRequest[],
  { isDryRun, check }: GatherOptions = {},
): Promise<Build[]> {
  const layout = temporaryLayout(settings.variables);
  const context = { ...contextOf(layout, settings, settings.variables), reporter: settings.reporter };
  try {
    const plans: (PlannedNode | SpinNodeError)[] = [];
    for (const request of requests) plans.push(await planNode(context, settings, request, check));
    const specs = plans.flatMap((plan) => (plan instanceof SpinNodeError ? [] : plan.spec));
    const whyNoImage = await pullImages(context, settings, isDryRun ? [] : specs);
    return plans.map((plan, place): Build => {
      const client = requests[place]?.client ?? "";
      if (plan instanceof SpinNodeError) return { client, missing: plan };
      const { program, env, cwd } = plan.spec;
      if (program.mode === "docker") return { client, runs: program.image, missing: whyNoImage.get(program.image) };
      if (findExecutable(program.command, env.PATH ?? context.variables.PATH, cwd))
        return { client, runs: program.command, isStandIn: plan.client.isStandIn };
      const reason = `The binary ${program.command} is missing or not executable.`;
      return { client, runs: program.command, missing: new SpinNodeError("binary-missing", reason) };
    });
  } finally {
    rmSync(layout.networkDir, { recursive: true, force: true });
  }
}

/** An error is returned for a client that has no module, or no build for these settings. A broken plugin throws. */
async function planNode(
  context: Context,
  settings: TrialSettings,
  request: BuildRequest,
  check: GatherOptions["check"],
): Promise<PlannedNode | SpinNodeError> {
  const { client } = request;
  const { layout, cwd } = context;
  const registry = await loadClients({ networkDir: layout.networkDir, cwd, extraDirs: settings.clientDirs });
  if (!registry.has(client)) {
    return new SpinNodeError("invalid-usage", {
      reason: `There is no client "${client}".${didYouMean(client, registry.names())}`,
      fix: `${suggestGeneralCommand("clients")} lists them, and --client-cmds adds a folder of plugins.`,
    });
  }
  const options = devnetOptionsOf(settings, [client], request);
  (await writeClientNetwork(context, options))();
  try {
    const start = startOptionsOf(context, options);
    await check?.(context, start);
    const { plan } = await planStart(context, start);
    return plan[0] as PlannedNode;
  } catch (error) {
    if (!(error instanceof SpinNodeError) || error.code !== "invalid-usage") throw withoutFolder(error, layout);
    // Its fix is about a config, and a trial has none that the user could edit.
    return new SpinNodeError(error.code, error.reason);
  }
}

/** By image: why it is not on the engine. */
async function pullImages(
  context: Context,
  { pull }: TrialSettings,
  specs: readonly ServiceSpec[],
): Promise<Map<string, SpinNodeError>> {
  const needs = specs.filter(isContainer).map(({ program }) => ({ ...program, platform: program.options.platform }));
  if (needs.length === 0) return new Map();
  try {
    const { missing } = await ensureImages(await openEngine(context), needs, pull, context);
    const errorOf = (image: string, cause: string): SpinNodeError =>
      new SpinNodeError("image-missing", `The image ${image} is not available: ${cause}.`);
    return new Map([...missing].map(([image, cause]) => [image, errorOf(image, cause)]));
  } catch (error) {
    if (!(error instanceof SpinNodeError) || error.code !== "engine-unavailable") throw error;
    return new Map(needs.map(({ image }) => [image, error]));
  }
}
