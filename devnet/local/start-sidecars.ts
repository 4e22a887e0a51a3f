import { messageOf } from "../../config/errors.ts";
import type { Context } from "../context.ts";
import { openEngine } from "../docker/engine.ts";
import { withLock } from "../lock.ts";
import { isUp, observer } from "../observe.ts";
import { isPortFree } from "../ports.ts";
import { nodeServices, readRecord, servicesNamed, updateServices } from "../record.ts";
import { isContainer } from "../service.ts";
import { planSidecars, type Sidecar } from "../sidecars/plan.ts";
import type { StartOptions } from "../start-options.ts";
import { endServices, forgetServices } from "../stop.ts";
import type { Committed } from "./commit.ts";
import { launchServices, newLaunchId } from "./launch.ts";
import { checkNames, gatherPrograms } from "./preflight.ts";

/**
 * Starts the sidecars that are not up yet, each on its own, after the nodes. They belong to no terminal, and end with
 * the last node. Never throws: a failure is a warning. Gives those that can be reached.
 */
export async function startSidecars(
  context: Context,
  options: StartOptions,
  { record, plan }: Committed,
): Promise<Sidecar[]> {
  const warnOf = (title: string, error: unknown): [] => {
    if (!context.signal?.aborted) context.reporter.warn(`${title} did not start: ${messageOf(error)}`);
    return [];
  };
  try {
    const sidecars = options.sidecars ? planSidecars({ context, record, plan }, options.sidecars) : [];
    const attempts = sidecars.map((sidecar) =>
      startSidecar(context, sidecar, options).catch((error) => warnOf(sidecar.title, error)),
    );
    return (await Promise.all(attempts)).flat();
  } catch (error) {
    return warnOf("The sidecars", error);
  }
}

async function startSidecar(context: Context, sidecar: Sidecar, options: StartOptions): Promise<Sidecar[]> {
  const { layout, reporter } = context;
  const { spec, title, withoutPort } = sidecar;
  const look = observer(context);
  const isRunning = async (): Promise<boolean> =>
    servicesNamed(readRecord(layout), [spec.name]).length > 0 && isUp((await look())?.states.get(spec.name));
  if (await isRunning()) return [sidecar];

  const free = await Promise.all(spec.ports.map(isPortFree));
  const busy = spec.ports.find((_, place) => !free[place]);
  if (busy && !withoutPort) throw new Error(`port ${busy.port} is in use.`);
  if (busy)
    reporter.warn(
      `${title}: port ${busy.port} is in use. ${withoutPort}; ${sidecar.portVariable} chooses another port.`,
    );

  const engine = isContainer(spec) ? await openEngine(context) : undefined;
  await checkNames(context, engine, [spec]);
  const { images, missing } = await gatherPrograms(context, engine, [spec], options);
  if (missing.has(spec.name)) throw missing.get(spec.name);

  return withLock(context, async () => {
    if (await isRunning()) return [sidecar];
    const discard = async (): Promise<void> => {
      const stale = servicesNamed(readRecord(layout), [spec.name]);
      await endServices(context, stale);
      await forgetServices(context, stale);
    };
    await discard();
    const record = readRecord(layout);
    if (!record || nodeServices(record).length === 0) return [];
    const refused = await launchServices(context, {
      launchId: newLaunchId(),
      specs: [spec],
      record,
      engine,
      images,
      owners: new Map(),
    });
    if (refused.has(spec.name)) {
      await discard();
      throw new Error(refused.get(spec.name));
    }
    updateServices(layout, [spec.name], { owner: undefined });
    return busy ? [] : [sidecar];
  });
}
