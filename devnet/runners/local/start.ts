import { SpinNodeError } from "../../../base/errors.ts";
import { listed } from "../../../base/wording.ts";
import { abortable, type Context } from "../../context.ts";
import type { Engine } from "../../docker/engine.ts";
import { prepareKeys } from "../../genesis/generate.ts";
import { droppedBuildWarnings } from "../../plan/earlier-builds.ts";
import { type PlannedNode, planNodes } from "../../plan/plan.ts";
import { type Resolved, resolveStart } from "../../plan/resolve.ts";
import { namesOf, type ServiceSpec } from "../../plan/service.ts";
import { withLock } from "../../state/lock.ts";
import type { Observed } from "../../state/observed.ts";
import { liveNodes } from "../../state/observed.ts";
import { newLaunchId, nodesNamed, readRecord, servicesNamed } from "../../state/record.ts";
import { withStopped } from "../../state/stopped.ts";
import type { Started, StartRequest } from "../runner.ts";
import { stopRecorded } from "../shared/end-services.ts";
import { observerWith } from "../shared/observe.ts";
import { startWarnings } from "../shared/warnings.ts";
import { type Committed, commitStart, servicesToEnd } from "./commit.ts";
import { checkContainerNetwork } from "./container-network.ts";
import { localControl } from "./control.ts";
import { describeExit } from "./describe-exit.ts";
import { release } from "./launch.ts";
import { localPlacement } from "./placement.ts";
import { checkNames, checkPorts, engineFor, gatherPrograms, type Programs } from "./preflight.ts";
import { startSidecars } from "./sidecars/start.ts";
import { findStrays, removeStrays } from "./strays.ts";

/**
 * Checks, pulls and makes keys. Then it takes the lock, writes the genesis and launches the nodes. Then it waits for
 * them. Before the lock no running node is touched, and other terminals are not blocked.
 */
export async function startLocally(context: Context, request: StartRequest): Promise<Started> {
  const { options, resolved: first } = request;
  const look = observerWith(context, localControl);
  const before = await look();
  const leaving = servicesToEnd(before, first, options);
  const warnAbout = warnOnce(context);
  const planFor = (resolved: Resolved, engine?: Engine): Promise<PlannedNode[]> =>
    planNodes(context, {
      resolved,
      placement: localPlacement(context, engine?.architecture),
      checkpointSyncUrl: options.checkpointSyncUrl,
    });

  const draft = await planFor(first);
  const engine = await engineFor(context, specsOf(draft)).catch((error) => {
    // The start may need an engine only because it drops a binary that a flag had chosen.
    for (const warning of droppedBuildWarnings(first.earlierRuns, draft)) context.reporter.warn(warning);
    throw error;
  });
  const plan =
    engine && engine.architecture !== localPlacement(context).architectureOf("") ? await planFor(first, engine) : draft;
  await checkNames(context, engine, specsOf(plan));
  if (engine)
    await removeStrays(engine, await findStrays(context.layout, engine, (name) => namesOf(plan).includes(name)));
  await checkPorts(specsOf(plan), leaving);
  await checkContainerNetwork(context, engine, specsOf(plan), namesOf(leaving), options.pull);
  warnAbout(first, plan, before);

  const programs = await gatherPrograms(context, engine, specsOf(plan), options);
  const unable = listMissing(programs, plan, options.strict);
  for (const failure of unable) request.onFailure?.(failure);
  const genesisInputs = await prepareKeys(context, first, options);

  const launchId = newLaunchId();
  try {
    const committed = await withLock(context, async () => {
      // Another terminal may have made the genesis or chosen the aggregators meanwhile.
      const observed = await look();
      const isCurrent = unable.length === 0 && JSON.stringify(observed?.record) === JSON.stringify(before?.record);
      const able = unable.length === 0 ? options.nodes : namesOf(plan).filter((name) => !programs.missing.has(name));
      const resolved = isCurrent
        ? first
        : await resolveStart(context, { ...options, nodes: able }, withStopped(context.layout, observed?.record));
      const planned = isCurrent ? plan : await planFor(resolved, engine);
      const ending = servicesToEnd(observed, resolved, options);
      warnAbout(resolved, planned, observed);
      const done = await commitStart(context, {
        launchId,
        options,
        resolved,
        plan: planned,
        ending,
        engine,
        images: programs.images,
        genesisInputs,
      });
      const replaced = done.isNewChain ? liveNodes(observed) : [];
      if (replaced.length > 0) context.reporter.info(`Stopped ${listed(replaced)}, which ran the previous chain.`);
      return done;
    });
    return await settle(context, request, committed);
  } catch (error) {
    await stopRecorded(context, localControl, (service) => service.launchId === launchId);
    throw error;
  }
}

const specsOf = (plan: readonly PlannedNode[]): ServiceSpec[] => plan.map(({ spec }) => spec);

function warnOnce({
  reporter,
}: Context): (resolved: Resolved, plan: readonly PlannedNode[], observed?: Observed) => void {
  const given = new Set<string>();
  return (resolved, plan, observed) => {
    const others = liveNodes(observed).filter((name) => !namesOf(plan).includes(name));
    const running = nodesNamed(observed?.record, others);
    for (const warning of startWarnings(resolved, plan, running, observed?.record)) {
      if (!given.has(warning)) reporter.warn(warning);
      given.add(warning);
    }
  };
}

/** One line per missing program. Throws them all when the start cannot go on without those nodes. */
function listMissing({ missing }: Programs, plan: readonly PlannedNode[], isStrict: boolean): string[] {
  const namesByCause = new Map<string, string[]>();
  for (const [name, { message }] of missing) namesByCause.set(message, [...(namesByCause.get(message) ?? []), name]);
  const lines = [...namesByCause].map(([cause, names]) => `${listed(names)} cannot start: ${cause}`);
  const [first] = missing.values();
  if (first && (isStrict || missing.size === plan.length))
    throw new SpinNodeError(first.code, [...lines, "Nothing was started."].join("\n"));
  return lines;
}

/** Waits until the launched nodes answer, and starts the sidecars meanwhile. */
async function settle(context: Context, request: StartRequest, committed: Committed): Promise<Started> {
  const { options } = request;
  const { plan, record, refused, isNewChain } = committed;
  const { strict } = options;
  const refusals = [...refused].map(([name, cause]) => `${name} could not be started: ${cause}`);
  if (strict && refusals.length > 0) throw new SpinNodeError("node-failed", refusals.join("\n"));
  await stopRecorded(context, localControl, ({ name }) => refused.has(name));
  for (const refusal of refusals) request.onFailure?.(refusal);
  const names = namesOf(plan).filter((name) => !refused.has(name));
  const launched = {
    network: committed.network,
    checkpointSyncUrl: options.checkpointSyncUrl,
    plan,
    record: readRecord(context.layout) ?? record,
  };
  request.onLaunched?.(launched);

  const starting = abortable(context);
  const sidecars = startSidecars(starting.context, options, committed);
  try {
    const dead = await request.waitUntilReady(record, names, isNewChain);
    if (strict && dead.size > 0) {
      const exits = servicesNamed(readRecord(context.layout), [...dead.keys()]).map((service) =>
        describeExit(context, service, dead.get(service.name) ?? ""),
      );
      throw new SpinNodeError("node-failed", (await Promise.all(exits)).join("\n"));
    }
    await release(context, committed.owners);
    return { ...launched, sidecars: await sidecars };
  } finally {
    starting.abort();
    await sidecars;
  }
}
