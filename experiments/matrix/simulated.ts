import { rmSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { loadNetwork } from "../../config/load.ts";
import { type Context, uninterruptible } from "../../devnet/context.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { writeClientNetwork } from "../../library/client-network.ts";
import { contextOf } from "../../library/context.ts";
import { startOptionsOf } from "../../library/start.ts";
import { temporaryLayout } from "../../library/temporary.ts";
import type { Status } from "../../monitor/status.ts";
import { readTimeline } from "../../monitor/timeline/store.ts";
import { checkSimulation } from "../simulation/setup/check.ts";
import { simulate } from "../simulation/simulate.ts";
import { collectEvidence, type Failure, startWarnings, TrialFailure } from "../trial/failure.ts";
import type { TrialRequest } from "../trial/run.ts";
import { devnetOptionsOf, type TrialSettings, timeoutSecondsOf } from "../trial/settings.ts";
import { obstacleIn, type Progress } from "./judge.ts";

/** Always the same, so that the command of a failed leg fails in the same way. */
const SHADOW_SEED = 1;
/** Enough for sound clients. A simulation's length is set before it starts, so only a leg that needs more gets more. */
const FIRST_TRY_SLOTS = 8;

/** Throws a usage error for a client that cannot run under Shadow. */
export function checkSimulated(context: Context, start: StartOptions): Promise<unknown> {
  return checkSimulation(context, { start }, SHADOW_SEED);
}

/** Runs a leg under Shadow, and judges its end by the rules of a real one. */
export async function simulateLeg(
  settings: TrialSettings,
  leg: TrialRequest & { readonly stubsProofs?: boolean },
  onProgress: (progress: Progress) => void,
): Promise<Failure | undefined> {
  const layout = temporaryLayout(settings.variables);
  const warnings = startWarnings();
  const context = contextOf(layout, { ...settings, onMessage: warnings.onMessage }, settings.variables);
  const outFolder = temporaryLayout(settings.variables).networkDir;
  try {
    const options = { ...devnetOptionsOf(settings, leg.clients, leg), aggregators: [leg.aggregator] };
    (await writeClientNetwork(context, options))();
    const { secondsPerSlot } = await loadNetwork(layout.configFile);
    const timeoutSeconds = timeoutSecondsOf(settings, secondsPerSlot);
    const lastSlot = Math.ceil(timeoutSeconds / secondsPerSlot);
    for (let slots = Math.min(FIRST_TRY_SLOTS, lastSlot); ; slots = lastSlot) {
      const out = join(outFolder, String(slots));
      const start = startOptionsOf(context, options);
      const { cause, isCutShort, status } = await simulate(
        context,
        { start, slots, out, shadowSeed: SHADOW_SEED, stubsProofs: leg.stubsProofs },
        { onProgress: (latest) => latest && onProgress(latest) },
      );
      settings.signal?.throwIfAborted();
      if (isCutShort || !status) throw new SpinNodeError("tool-failed", cause ?? "Shadow ended without a result.");
      const own = uninterruptible({ ...context, layout: layoutOf(out) });
      const hasCrashed = status.nodes.some(({ lastExit }) => lastExit !== null);
      const obstacle = obstacleAtEnd(own, status);
      if (!hasCrashed && !obstacle) return undefined;
      if (!hasCrashed && slots < lastSlot) continue;
      const reason = hasCrashed && cause ? cause : `After ${timeoutSeconds} simulated seconds, ${obstacle}.`;
      return warnings.addTo(await collectEvidence(own, settings, leg.name, new TrialFailure(reason, status)));
    }
  } finally {
    for (const folder of [layout.networkDir, outFolder]) rmSync(folder, { recursive: true, force: true });
  }
}

function obstacleAtEnd({ layout }: Context, status: Status): string | undefined {
  const onChain = readTimeline(layout.stateDir)?.slots.filter(({ block }) => block === "proposed") ?? [];
  return obstacleIn(status, (node) => onChain.filter(({ seen }) => Object.hasOwn(seen, node)).map(({ slot }) => slot));
}
