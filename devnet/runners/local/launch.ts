import { pollUntil } from "../../../base/poll.ts";
import { isAlive, type ProcessId, thisProcess } from "../../../base/processes/process-identity.ts";
import { stopSupervisor } from "../../../base/processes/signals.ts";
import type { Context } from "../../context.ts";
import { startContainer } from "../../docker/containers.ts";
import { type Engine, engineMessage } from "../../docker/engine.ts";
import type { Images } from "../../docker/images.ts";
import type { NodeRequest } from "../../plan/node-request.ts";
import { isContainer, namesOf, type ServiceSpec } from "../../plan/service.ts";
import { folderIdOf } from "../../state/folder-identity.ts";
import { supervisorLog } from "../../state/layout.ts";
import { withLock } from "../../state/lock.ts";
import { readObservation, reserveObservation } from "../../state/observation.ts";
import { updateServices, writeRecord } from "../../state/record.ts";
import type { RunRecord, ServiceRecord } from "../../state/record-types.ts";
import { prepareDataFolder } from "../shared/data-folder.ts";
import { prepareBridge } from "./container-network.ts";
import { logOffsetsOf } from "./logs/reader.ts";
import { spawnInBackground } from "./supervisor/background.ts";

const SUPERVISOR_TIMEOUT_MS = 60_000;

export interface LaunchPlan {
  readonly launchId: string;
  readonly specs: readonly ServiceSpec[];
  /** The record to write, with the new services added. */
  readonly record: RunRecord;
  readonly engine?: Engine;
  readonly images: Images["ready"];
  /** By name. A service without an owner outlives this command, and the engine restarts it after a crash. */
  readonly owners: ReadonlyMap<string, ProcessId | undefined>;
  readonly requests?: ReadonlyMap<string, NodeRequest>;
}

/** Whether a container runs as neither root nor us, and so needs wider permissions on its files. */
export function runsAsNonRootUser(spec: ServiceSpec, images: Images["ready"]): boolean {
  if (!isContainer(spec)) return false;
  const [user = ""] = (spec.program.options.user ?? images.get(spec.program.image)?.user ?? "").split(":");
  return !["", "0", "root"].includes(user);
}

/**
 * Starts the services all at once, under one new supervisor. The caller holds the run lock. They are recorded first,
 * so that none is lost if this process is killed. This process owns those without an owner until `release`.
 * Returns the reason for each that did not start.
 */
export async function launchServices(context: Context, launchPlan: LaunchPlan): Promise<Map<string, string>> {
  const { layout } = context;
  const { launchId, specs, record, engine, images, owners, requests } = launchPlan;
  const { genesisRoot } = record.chain;
  const names = namesOf(specs);
  for (const spec of specs) prepareDataFolder(layout, spec, genesisRoot, runsAsNonRootUser(spec, images));

  const services = specs.map(
    (spec): ServiceRecord => ({
      name: spec.name,
      spec,
      launchId,
      startedAt: Date.now(),
      imageDigest: isContainer(spec) ? images.get(spec.program.image)?.digest : undefined,
      logOffsets: logOffsetsOf(spec.dataDir),
      owner: owners.get(spec.name) ?? thisProcess(),
      starter: thisProcess(),
      request: requests?.get(spec.name),
    }),
  );
  const others = record.services.filter(({ name }) => !names.includes(name));
  writeRecord(layout, { ...record, engine: engine?.address ?? record.engine, services: [...others, ...services] });
  for (const service of services) reserveObservation(layout, service);
  const supervisor = await spawnInBackground(context, "supervisor", launchId, engine?.address.sudo ?? false);
  try {
    updateServices(layout, names, { supervisor });
  } catch (error) {
    await stopSupervisor(supervisor);
    throw error;
  }

  const failures = new Map<string, string>();
  const bridging = prepareBridge(context, engine, names);
  const start = async (service: ServiceRecord): Promise<void> => {
    const bridge = await bridging;
    await bridge?.relayPorts(service.spec);
    if (isContainer(service.spec) && engine) {
      return startContainer(engine, service.spec, {
        networkDir: layout.networkDir,
        folderId: folderIdOf(layout.networkDir),
        genesisRoot,
        launchId,
        restarts: !owners.get(service.name),
        loopbackId: bridge?.loopbackId,
      });
    }
    const isSeen = (): boolean => Object.keys(readObservation(layout, service)).length > 0;
    await pollUntil(() => isSeen() || !isAlive(supervisor), { everyMs: 10, timeoutMs: SUPERVISOR_TIMEOUT_MS });
    const { process, exitReason = `its supervisor failed; see ${supervisorLog(context)}` } = readObservation(
      layout,
      service,
    );
    if (!process) throw new Error(exitReason);
  };
  await Promise.all(
    services.map((service) => start(service).catch((error) => failures.set(service.name, engineMessage(error)))),
  );
  updateServices(layout, names, { starter: undefined });
  return failures;
}

/** Lets the launched services that have no owner outlive this command. */
export async function release(context: Context, owners: LaunchPlan["owners"]): Promise<void> {
  const names = [...owners].flatMap(([name, owner]) => (owner ? [] : [name]));
  if (names.length > 0)
    await withLock(context, async () => updateServices(context.layout, names, { owner: undefined }));
}
