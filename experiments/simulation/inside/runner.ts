// The `Runner` for nodes under Shadow. It exists only inside the simulation, where faults and scenarios use it as usual.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../../base/errors.ts";
import { statOf } from "../../../base/files/log-cursor.ts";
import { pause } from "../../../base/pause.ts";
import { GRACE_SECONDS } from "../../../base/processes/signals.ts";
import type { Context } from "../../../devnet/context.ts";
import { planNodes } from "../../../devnet/plan/plan.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import type { Runner, Started, StartRequest } from "../../../devnet/runners/runner.ts";
import { prepareDataFolder } from "../../../devnet/runners/shared/data-folder.ts";
import { markStopping } from "../../../devnet/runners/shared/end-services.ts";
import { LAST_LINES } from "../../../devnet/runners/shared/exit-message.ts";
import { announceRejoinWait } from "../../../devnet/runners/shared/rejoin.ts";
import { RUNNERS } from "../../../devnet/runners/table.ts";
import type { ServiceState } from "../../../devnet/state/observed.ts";
import { newLaunchId, requireRecord, servicesNamed, updateServices } from "../../../devnet/state/record.ts";
import type { ServiceRecord } from "../../../devnet/state/record-types.ts";
import type { ProcessReport } from "../../../monitor/process-report.ts";
import { type NodeChoices, simulatedPlacement } from "../job.ts";
import { specUnderShadow } from "../setup/clients.ts";
import type { Keepers } from "./keepers.ts";

const LOG_FILES = ["stdout.log", "stderr.log"] as const;

async function impossible(): Promise<never> {
  throw new SpinNodeError("invalid-usage", "That cannot be done under Shadow.");
}

export function shadowRunner(context: Context, keepers: Keepers, choices: NodeChoices): Runner {
  const { layout } = context;
  // The logs are plain files, as those of a binary on this machine are.
  const { logs, describeExit } = RUNNERS.local(context);

  const stateOf = ({ name }: ServiceRecord): [string, ServiceState] => {
    const exitReason = keepers.exitReasonOf(name);
    return [name, exitReason ? { lifecycle: "exited", exitReason } : { lifecycle: "running" }];
  };

  const reportOf = async ({ name, startedAt }: ServiceRecord): Promise<[string, ProcessReport]> => {
    const reason = keepers.exitReasonOf(name);
    if (!reason) return [name, { startedAt }];
    const lines: string[] = [];
    await logs([name], { tail: LAST_LINES, latestStartOnly: true }, ({ text }) =>
      lines.push(stripVTControlCharacters(text)),
    );
    return [name, { lastExit: { reason, lines } }];
  };

  const end = async ({ name, spec }: ServiceRecord): Promise<void> => {
    if (!(await keepers.end(name, spec.stopSignal ?? "SIGTERM", GRACE_SECONDS * 1000)))
      await keepers.end(name, "SIGKILL");
  };

  const runner: Runner = {
    where: "under Shadow",
    whereDetached: "under Shadow",
    supportsOwner: false,
    place: () => simulatedPlacement(layout),
    start: (request) => restart(context, runner, keepers, choices, request),
    states: async (services) => new Map(services.map(stateOf)),
    inspect: async (services) => new Map(await Promise.all(services.map(reportOf))),
    async signal(services, signal) {
      if (signal !== "kill") await impossible();
      await Promise.all(services.map(({ name }) => keepers.end(name, "SIGKILL")));
    },
    end: async (services) => void (await Promise.all(services.map(end))),
    // The logs stay, since they are all that can be seen of a simulated node afterwards.
    async wipe(names) {
      for (const dir of names.map((name) => join(layout.dataDir, name)))
        for (const entry of readdirSync(dir).filter((each) => !LOG_FILES.some((log) => log === each)))
          rmSync(join(dir, entry), { recursive: true });
    },
    logs,
    describeExit,
    dryRun: impossible,
    stop: impossible,
    findRun: impossible,
    examine: impossible,
    checkPartition: impossible,
    partition: impossible,
    heal: impossible,
  };
  return runner;
}

/** Shadow makes each node's first start, so every start that is asked of this runner is a restart. */
async function restart(
  context: Context,
  runner: Runner,
  keepers: Keepers,
  choices: NodeChoices,
  request: StartRequest,
): Promise<Started> {
  const { layout, signal } = context;
  const { options, resolved } = request;
  const { checkpointSyncUrl } = options;
  const names = namesOf(resolved.selected);
  const { chain, services } = requireRecord(layout);
  const ending = services.filter(({ name }) => names.includes(name));
  if (ending.length < names.length)
    throw new SpinNodeError(
      "not-running",
      "A node that --node leaves out has no simulated host, and cannot be started.",
    );
  markStopping(context, ending);
  await runner.end(ending);
  if (options.cleanData) await runner.wipe(names);
  const placement = runner.place(resolved.settings);
  const plan = await planNodes(context, { resolved, placement, checkpointSyncUrl, writtenGenesis: resolved.genesis });
  if (ending.length < services.length) await pause(1000 * announceRejoinWait(context, resolved, plan, names), signal);

  const launches = plan.map((planned) => {
    const own = resolved.requests.get(planned.name);
    const spec = specUnderShadow(context, planned, choices, own?.variables);
    prepareDataFolder(layout, spec, chain.genesisRoot, false);
    const [stdout = 0, stderr = 0] = LOG_FILES.map((file) => statOf(join(spec.dataDir, file)).size);
    const launch = { spec, launchId: newLaunchId(), startedAt: Date.now(), logOffsets: { stdout, stderr } };
    updateServices(layout, [spec.name], { ...launch, request: own, intent: undefined });
    return keepers.restart(spec);
  });
  await Promise.all(launches);
  const record = requireRecord(layout);
  const dead = await request.waitUntilReady(record, names, false);
  const exits = servicesNamed(record, [...dead.keys()]).map((service) =>
    runner.describeExit(service, dead.get(service.name) ?? ""),
  );
  if (exits.length > 0) throw new SpinNodeError("node-failed", (await Promise.all(exits)).join("\n"));
  return { network: resolved.network, checkpointSyncUrl, plan, record, sidecars: [] };
}
