import type { Context } from "../context.ts";
import type { NetworkSettings } from "../plan/start-options.ts";
import { RUNNERS } from "../runners/table.ts";
import { layoutWithRecord, nodeServices, readRecord } from "../state/record.ts";
import { modeOfFolder } from "./stop.ts";
/**
 * For commands that only look. If the folder has no started node on record, the runner is asked what runs, and the
 * returned context reads that answer in place of the record.
 */
export async function withFoundRun(context: Context, settings: NetworkSettings): Promise<Context> {
  const { layout } = context;
  if (nodeServices(readRecord(layout)).length > 0) return context;
  const found = await RUNNERS[modeOfFolder(context, settings)](context).findRun(settings);
  return found ? { ...context, layout: layoutWithRecord(layout, found) } : context;
}
