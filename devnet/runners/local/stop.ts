import { selectNodes } from "../../../config/nodes/select.ts";
import type { Context } from "../../context.ts";
import { removeRelays } from "../../docker/bridge.ts";
import { listContainers } from "../../docker/containers.ts";
import { engineInUse, openEngineIfAny } from "../../docker/engine.ts";
import { namesOf } from "../../plan/service.ts";
import { readRecord } from "../../state/record.ts";
import type { ServiceRecord } from "../../state/record-types.ts";
import type { StopOptions } from "../runner.ts";
import { chosenWithSidecars, endChosen } from "../shared/end-services.ts";
import { localControl } from "./control.ts";
import { findStrays, removeStrays } from "./strays.ts";
/** Needs neither the config nor the genesis. */
export async function stopLocally(context: Context, names: readonly string[], options: StopOptions): Promise<string[]> {
  const { layout } = context;
  const record = readRecord(layout);
  const chosen = record ? namesOf(selectNodes(record.nodes, names)) : names;
  const isWanted = (name: string): boolean => names.includes("all") || chosen.includes(name);
  const isChosen = ({ name }: ServiceRecord): boolean => isWanted(name);
  // The record forgets the engine with its last container, before the strays and the data are removed.
  const onSameEngine = { ...context, engine: engineInUse(record) };

  const stopped = options.dryRun
    ? namesOf(chosenWithSidecars(record, isChosen))
    : await endChosen(context, localControl, isChosen);
  const engine = await openEngineIfAny(onSameEngine);
  const strays = engine ? await findStrays(layout, engine, isWanted) : [];
  const unlabelled = engine ? (await listContainers(engine)).filter(({ networkDir }) => networkDir === undefined) : [];
  if (unlabelled.length > 0) {
    // Loaded late, because it reads the config.
    const { findHandStarted } = await import("./hand-started.ts");
    strays.push(...(await findHandStarted(context, unlabelled, record, options.settings ?? {}, isWanted)));
  }
  if (engine && !options.dryRun) {
    await removeStrays(engine, strays);
    await removeRelays(
      engine,
      layout.networkDir,
      strays.flatMap(({ service }) => service ?? []),
    );
  }
  if (options.cleanData && record && !options.dryRun) await localControl(onSameEngine).wipe(chosen);
  return [...stopped, ...strays.flatMap(({ service }) => service ?? [])];
}
