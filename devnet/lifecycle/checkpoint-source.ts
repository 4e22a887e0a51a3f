import { SpinNodeError } from "../../base/errors.ts";
import type { Context } from "../context.ts";
import type { Placement } from "../plan/plan.ts";
import type { Resolved } from "../plan/resolve.ts";
import { namesOf } from "../plan/service.ts";
import type { StartOptions } from "../plan/start-options.ts";
import { buildRecord } from "../state/build-record.ts";
import { monitoredNetwork } from "../state/observed.ts";
import { networkSource } from "./observe.ts";
/** The URL to sync from. It is checked against this network before anything is stopped or deleted. */
export async function checkpointSource(
  context: Context,
  options: StartOptions,
  resolved: Resolved,
  placement: Placement,
): Promise<string | undefined> {
  if (!options.fromCheckpoint && !options.checkpointSyncUrl) return undefined;
  const { layout, reporter, signal } = context;
  if (!resolved.genesis) {
    throw new SpinNodeError("invalid-usage", {
      reason: "A new genesis has no checkpoint to sync from.",
      fix: "Leave out --checkpoint-sync-url or --generateGenesis.",
    });
  }
  const { chooseCheckpointUrl } = await import("../../monitor/checkpoint/choose-source.ts");
  const { verifyCheckpointUrl } = await import("../../monitor/checkpoint/verify-source.ts");
  const exclude = [...namesOf(resolved.selected), ...(options.renames?.keys() ?? [])];
  const url = options.checkpointSyncUrl ?? (await chooseCheckpointUrl(networkSource(layout), { exclude, signal }));
  const network = monitoredNetwork({
    record: buildRecord(resolved, placement, resolved.genesis, [], undefined),
    states: new Map(),
  });
  const { slot, warnings } = await verifyCheckpointUrl(url, network, signal);
  for (const warning of warnings) reporter.warn(warning);
  reporter.info(`Syncing from the checkpoint at slot ${slot}`);
  return url;
}
