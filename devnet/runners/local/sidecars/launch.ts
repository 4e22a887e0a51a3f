import { get } from "node:http";
import { messageOf } from "../../../../base/errors.ts";
import { pollUntil } from "../../../../base/poll.ts";
import { isPortFree } from "../../../../base/ports.ts";
import { type Reporter, silentReporter } from "../../../../base/reporter.ts";
import type { PullPolicy } from "../../../../config/choices.ts";
import { abortable, type Context, uninterruptible } from "../../../context.ts";
import { type Engine, openEngine } from "../../../docker/engine.ts";
import type { Images } from "../../../docker/images.ts";
import { isContainer } from "../../../plan/service.ts";
import type { Sidecar } from "../../../sidecars/sidecar.ts";
import { withLock } from "../../../state/lock.ts";
import { isUp } from "../../../state/observed.ts";
import { newLaunchId, nodeServices, readRecord, servicesNamed, updateServices } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import { endServices, forgetServices, stopRecorded } from "../../shared/end-services.ts";
import { observerWith } from "../../shared/observe.ts";
import { localControl } from "../control.ts";
import { describeExit } from "../describe-exit.ts";
import { launchServices } from "../launch.ts";
import { checkNames, gatherPrograms } from "../preflight.ts";
import { wipeFolders } from "../wipe.ts";

export interface SidecarTimeouts {
  readonly pull?: PullPolicy;
  /** Without it a pull takes as long as it takes. */
  readonly pullMs?: number;
  readonly answerMs: number;
}

export interface Outcome {
  readonly sidecar: Sidecar;
  /** `late`: not started, since a pull took too long. `absent`: it failed, is not needed any more, or has no port. */
  readonly state: "answering" | "silent" | "late" | "absent";
}

/** Starts each sidecar separately, after the sidecar that it needs. A failure is a warning. */
export function launchSidecars(
  context: Context,
  sidecars: readonly Sidecar[],
  timeouts: SidecarTimeouts,
): Promise<Outcome[]> {
  const attempts = new Map<string | undefined, Promise<Outcome>>();
  const attempt = async (sidecar: Sidecar): Promise<Outcome> => {
    const needed = (await attempts.get(sidecar.needs))?.state;
    if (needed === "late" || needed === "absent") return { sidecar, state: needed };
    try {
      return await launchSidecar(context, sidecar, timeouts);
    } catch (error) {
      if (!context.signal?.aborted) context.reporter.warn(`${sidecar.title} did not start: ${messageOf(error)}`);
      return { sidecar, state: "absent" };
    }
  };
  for (const sidecar of sidecars) attempts.set(sidecar.spec.name, attempt(sidecar));
  return Promise.all(attempts.values());
}

async function launchSidecar(context: Context, sidecar: Sidecar, timeouts: SidecarTimeouts): Promise<Outcome> {
  const { layout } = context;
  const { spec } = sidecar;
  const look = observerWith(context, localControl);
  const recorded = (): ServiceRecord[] => servicesNamed(readRecord(layout), [spec.name]);
  const isRunning = async (): Promise<boolean> =>
    recorded().some(({ launchId }) => launchId !== sidecar.replaces) && isUp((await look())?.states.get(spec.name));

  let launchId: string | undefined;
  if (!(await isRunning())) {
    const engine = isContainer(spec) ? await openEngine(context) : undefined;
    await checkNames(context, engine, [spec]);
    const images = await fetchProgram(context, engine, sidecar, timeouts);
    if (!images) return { sidecar, state: "late" };
    launchId = await withLock(context, async () =>
      (await isRunning()) ? undefined : replace(context, sidecar, engine, images),
    );
  }
  try {
    const [service] = recorded();
    if (!service?.url) return { sidecar, state: "absent" };
    return {
      sidecar: { ...sidecar, url: service.url },
      state: await firstAnswer(context, service, service.url, timeouts),
    };
  } finally {
    const release = async (): Promise<void> => {
      if (recorded().some((service) => service.launchId === launchId))
        updateServices(layout, [spec.name], { owner: undefined });
    };
    if (launchId) await withLock(uninterruptible(context), release);
  }
}

/** Returns `undefined` if the pull takes too long. It shows no progress, which would mix with the nodes' output. */
async function fetchProgram(
  context: Context,
  engine: Engine | undefined,
  { spec, replaces }: Sidecar,
  { pull, pullMs }: SidecarTimeouts,
): Promise<Images["ready"] | undefined> {
  const limited = abortable(context);
  const track: Reporter["track"] = (tasks) => {
    if (tasks.length > 0 && pullMs !== undefined) setTimeout(limited.abort, pullMs).unref();
    return silentReporter.track(tasks);
  };

  const quiet = { ...limited.context, reporter: { ...context.reporter, track } };
  const programs = await gatherPrograms(quiet, engine, [spec], { pull: replaces ? "missing" : pull }).catch((error) => {
    if (context.signal?.aborted || !quiet.signal.aborted) throw error;
  });
  if (programs?.missing.has(spec.name)) throw programs.missing.get(spec.name);
  return programs?.images;
}

/** Replaces the sidecar. This command owns it until it has answered. The caller holds the run lock. */
async function replace(
  context: Context,
  { spec, title, url, portVariable, withoutPort, resetsData }: Sidecar,
  engine: Engine | undefined,
  images: Images["ready"],
): Promise<string | undefined> {
  const { layout, reporter } = context;
  const discard = async (): Promise<void> => {
    const stale = servicesNamed(readRecord(layout), [spec.name]);
    await endServices(context, localControl, stale);
    await forgetServices(context, stale);
  };
  await discard();
  const record = readRecord(layout);
  if (!record || nodeServices(record).length === 0) return undefined;

  const free = await Promise.all(spec.ports.map(isPortFree));
  const busy = spec.ports.find((_, place) => !free[place]);
  const fix = portVariable ? ` ${portVariable} chooses another.` : "";
  if (busy && !withoutPort) throw new Error(`port ${busy.port} is in use.${fix}`);
  if (busy) reporter.warn(`${title}: port ${busy.port} is in use.${fix} ${withoutPort}.`);

  if (resetsData) await wipeFolders(context, [spec.dataDir]);
  const launchId = newLaunchId();
  const specs = [busy ? { ...spec, ports: [] } : spec];
  const refused = await launchServices(context, { launchId, specs, record, engine, images, owners: new Map() });
  if (refused.has(spec.name)) {
    await discard();
    throw new Error(refused.get(spec.name));
  }
  if (!busy) updateServices(layout, [spec.name], { url });
  return launchId;
}

/** A sidecar that ends before it answers is removed, because the engine would restart it for ever. */
async function firstAnswer(
  context: Context,
  service: ServiceRecord,
  url: string,
  { answerMs }: SidecarTimeouts,
): Promise<Outcome["state"]> {
  const look = observerWith(context, localControl);
  let state: Outcome["state"] = "silent";
  const round = async (): Promise<boolean> => {
    if (await answers(url)) {
      state = "answering";
      return true;
    }
    const seen = (await look())?.states.get(service.name);
    if (isUp(seen)) return false;
    state = "absent";
    if (seen?.lifecycle !== "exited") return true;
    const exit = await describeExit(context, service, seen.exitReason ?? "");
    await stopRecorded(context, localControl, ({ launchId }) => launchId === service.launchId);
    throw new Error(exit);
  };
  await pollUntil(round, { everyMs: 100, timeoutMs: answerMs, signal: context.signal });
  return state;
}

function answers(url: string): Promise<boolean> {
  return new Promise((resolve) => {
    const request = get(url, { agent: false, signal: AbortSignal.timeout(2000) }, (response) => {
      resolve((response.statusCode ?? 500) < 500);
      response.destroy();
    });
    request.on("error", () => resolve(false));
  });
}
