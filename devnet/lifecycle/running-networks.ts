import { realpathSync } from "node:fs";
import { basename } from "node:path";
import { groupBy } from "../../base/collections.ts";
import { messageOf } from "../../base/errors.ts";
import { withSuggestionsFor } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { DeploymentMode } from "../../config/choices.ts";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import type { Sighting } from "../runners/runner.ts";
import { RUNNERS } from "../runners/table.ts";
import { knownNetworkDirs } from "../state/known-networks.ts";
import { layoutOf } from "../state/layout.ts";
import { isUp } from "../state/observed.ts";
import { isSupervised, nodeServices, readRecord } from "../state/record.ts";
import type { RunRecord } from "../state/record-types.ts";
import { observer } from "./observe.ts";

export interface RunningNetwork {
  readonly name: string;
  readonly networkDir: string;
  readonly deployment: DeploymentMode;
  /** Running or paused. `null` when that could not be learned. */
  readonly nodeCount: number | null;
  /** Why the count is unknown. */
  readonly problem?: string;
}

/** This user's running networks. The notes, the processes and the containers say where to look, and each is then asked. */
export async function runningNetworks(context: Context): Promise<RunningNetwork[]> {
  const { records, unrecorded } = await findCandidates(context, true);
  const asked = await Promise.all(
    [...records].map(([dir, record]) =>
      withSuggestionsFor(dir, () => countNodes({ ...context, layout: layoutOf(dir) }, record)),
    ),
  );
  const withoutRecord = [...groupBy(unrecorded, ({ networkDir }) => networkDir)].map(
    ([networkDir, seen]): RunningNetwork => {
      const names = listed([...new Set(seen.flatMap(({ service }) => service ?? []))]);
      const problem = `It still runs ${names}, but the folder or its run record was moved, deleted or damaged.`;
      return { name: basename(networkDir), networkDir, deployment: "local", nodeCount: null, problem };
    },
  );
  const running = asked.filter(({ nodeCount }) => nodeCount !== 0);
  const isNew = ({ networkDir }: RunningNetwork): boolean => !running.some((each) => each.networkDir === networkDir);
  return [...running, ...withoutRecord.filter(isNew)].sort((a, b) => a.networkDir.localeCompare(b.networkDir));
}

/** For a hint. It contacts no engine and no host, so it only knows the networks that are `isSupervised` to be running. */
export async function startedNetworks(context: Context): Promise<{ networkDir: string; isSupervised: boolean }[]> {
  const { records } = await findCandidates(context, false);
  return [...records].map(([networkDir, record]) => ({
    networkDir,
    isSupervised: nodeServices(record).some(isSupervised),
  }));
}

async function findCandidates(
  context: Context,
  asksEngine: boolean,
): Promise<{ records: Map<string, RunRecord>; unrecorded: Sighting[] }> {
  const runners = Object.values(RUNNERS).map((runner) => runner(context));
  const sightings = (await Promise.all(runners.map((runner) => runner.discover?.(asksEngine) ?? []))).flat();
  const dirs = [
    context.layout.networkDir,
    ...knownNetworkDirs(context.variables),
    ...sightings.map(({ networkDir }) => networkDir),
  ];
  const records = new Map<string, RunRecord>();
  for (const dir of new Set(dirs)) {
    try {
      const record = readRecord(layoutOf(dir));
      if (record && nodeServices(record).length > 0) records.set(realpathSync(dir), record);
    } catch {
      // If anything runs from a folder with a damaged record, it is among the unrecorded.
    }
  }
  const launches = new Set([...records.values()].flatMap(({ services }) => services.map(({ launchId }) => launchId)));
  return { records, unrecorded: sightings.filter(({ launchId, service }) => service && !launches.has(launchId)) };
}

async function countNodes(context: Context, record: RunRecord): Promise<RunningNetwork> {
  const network = { name: record.chain.name, networkDir: context.layout.networkDir, deployment: record.deployment };
  const names = namesOf(nodeServices(record));
  try {
    const observed = await observer(context, names)();
    return { ...network, nodeCount: names.filter((name) => isUp(observed?.states.get(name))).length };
  } catch (error) {
    context.signal?.throwIfAborted();
    return { ...network, nodeCount: null, problem: messageOf(error) };
  }
}
