import type { Context } from "./context.ts";
import { nodeServices, requireRecord } from "./record.ts";
import { namesOf } from "./service.ts";
import { type Started, startNodes } from "./start.ts";
import type { StartOptions } from "./start-options.ts";

export type RestartOptions = Partial<Pick<StartOptions, "choices" | "pull" | "fromCheckpoint" | "checkpointSyncUrl">>;

/**
 * Ends nodes and starts them as before, with their data and under the same owner. With an image or a binary among the
 * choices it is an upgrade. From a checkpoint, the data goes.
 */
export function restartNodes(
  context: Context,
  names: readonly string[],
  options: RestartOptions = {},
): Promise<Started> {
  const { choices = {}, fromCheckpoint } = options;
  const started = namesOf(nodeServices(requireRecord(context.layout)));
  const isUpgrade = Object.keys(choices.images ?? {}).length > 0 || choices.tag !== undefined;
  return startNodes(context, {
    ...options,
    nodes: names.includes("all") && started.length > 0 ? started : names,
    settings: {},
    choices,
    // A plain restart must not turn into an upgrade because a tag has moved.
    pull: options.pull ?? (isUpgrade ? undefined : "missing"),
    isRestart: true,
    cleanData: fromCheckpoint,
    strict: true,
    owner: "unchanged",
  });
}
