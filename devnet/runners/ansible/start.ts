import { SpinNodeError } from "../../../base/errors.ts";
import { suggestCommand } from "../../../base/suggest-command.ts";
import type { Context } from "../../context.ts";
import { type GenesisInputs, prepareKeys, writeGenesis } from "../../genesis/generate.ts";
import { remoteStartSeconds } from "../../genesis/offset.ts";
import { applyReplacement } from "../../plan/replace.ts";
import type { Resolved } from "../../plan/resolve.ts";
import { resolveStart } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";
import type { StartOptions } from "../../plan/start-options.ts";
import { withLock } from "../../state/lock.ts";
import { newLaunchId, nodeServices, readRecord, requireRecord, servicesNamed } from "../../state/record.ts";
import { withStopped } from "../../state/stopped.ts";
import type { Started, StartRequest } from "../runner.ts";
import { stopRecorded } from "../shared/end-services.ts";
import { nodesLeftRunning, startWarnings } from "../shared/warnings.ts";
import { confirmWipe } from "./confirm.ts";
import { remoteControl } from "./control.ts";
import { wipedWhileRunning } from "./deploy/changes.ts";
import { convergeTargets } from "./deploy/converge.ts";
import type { Deploy, Target } from "./deploy/deploy.ts";
import { wholePlan } from "./deploy/deploy.ts";
import { checkTargets } from "./deploy/preflight.ts";
import { recordDeploy, recordOutcomes } from "./deploy/recording.ts";
import { stageTargets } from "./deploy/stage.ts";
import { draftGenesis, planTargets, reachHosts } from "./deploy/targets.ts";
import { throwHostFailures } from "./hosts/agent-call.ts";
import { fleetOf, withEarlierHosts } from "./hosts/hosts.ts";
import { requireAnsible } from "./hosts/playbook.ts";
import { withSession } from "./hosts/session.ts";
import { pushGenesisTime } from "./sidecars/pushgateway.ts";

const RETRY_ADVICE = "Once that is fixed, the same command finishes the job.";

interface Deployed {
  readonly started: Started;
  readonly launchId: string;
  readonly isNewChain: boolean;
  readonly refusals: readonly string[];
}

/**
 * Checks every host, makes the keys, and copies images and files. Then it writes the genesis, starts the nodes and
 * waits for them. A node that already runs as planned is left alone, so a second run finishes what the first could not.
 */
export async function startRemotely(context: Context, request: StartRequest): Promise<Started> {
  const { options } = request;
  const { started, launchId, isNewChain, refusals } = await withLock(context, async () => {
    // Another terminal may have made the genesis or chosen the aggregators before this one got the lock.
    const resolved = await resolveStart(context, options, withStopped(context.layout, readRecord(context.layout)));
    return withDeploy(context, { options, resolved, isCheck: false }, runDeploy);
  });
  const { record, plan } = started;
  request.onLaunched?.(started);
  if (isNewChain) await pushGenesisTime(context, started.network, record.chain);
  const dead =
    refusals.length > 0 ? new Map<string, string>() : await request.waitUntilReady(record, namesOf(plan), isNewChain);
  const exits = await Promise.all(
    servicesNamed(record, [...dead.keys()]).map((service) =>
      remoteControl(context).describeExit(service, dead.get(service.name) ?? ""),
    ),
  );
  if (refusals.length + exits.length === 0) return started;

  if (options.strict) await stopRecorded(context, remoteControl, (service) => service.launchId === launchId);
  const consequence = options.strict
    ? "What this command started is stopped again."
    : `The other nodes run on. ${RETRY_ADVICE}`;
  throw new SpinNodeError("node-failed", [...refusals, ...exits, consequence].join("\n"));
}

/** The same steps in Ansible's check mode. Nothing changes, here or there. */
export function checkRemotely(context: Context, options: StartOptions, resolved: Resolved): Promise<void> {
  return withDeploy(context, { options, resolved, isCheck: true }, async (deploy) => {
    const { genesis } = deploy.resolved;
    const staged = await stageTargets(deploy, await draftTargets(deploy));
    const planned = genesis ? await planTargets(deploy, staged, genesis) : staged;
    const { failures } = await convergeTargets(deploy, planned, draftGenesis(deploy.resolved), "");
    throwHostFailures(failures.values(), "Nothing was changed.");
  });
}

async function withDeploy<T>(
  context: Context,
  { options, resolved, isCheck }: Pick<Deploy, "options" | "resolved"> & { isCheck: boolean },
  work: (deploy: Deploy) => Promise<T>,
): Promise<T> {
  const earlier = readRecord(context.layout);

  const fleet = withEarlierHosts(fleetOf(resolved.network, resolved.settings), earlier?.remote);
  if (earlier?.remote && earlier.remote.root !== fleet.root && nodeServices(earlier).length > 0) {
    const fix = `Stop it with ${suggestCommand("--stop")}, or repeat the --prefix or --remote-dir that it was started with.`;
    throw new SpinNodeError("already-running", {
      reason: `This network runs in ${earlier.remote.root} on its hosts, not in ${fleet.root}.`,
      fix,
    });
  }
  requireAnsible(context);
  return withSession({ context, fleet, isCheck, verbose: options.verbose }, (session) =>
    work({ session, options, resolved, earlier }),
  );
}

async function draftTargets(deploy: Deploy): Promise<Target[]> {
  // A client that refuses its row should say so before any host is contacted.
  await planTargets(deploy, []);
  return checkTargets(deploy, await planTargets(deploy, await reachHosts(deploy)));
}

async function runDeploy(deploy: Deploy): Promise<Deployed> {
  const { session, options, resolved, earlier } = deploy;
  const { context } = session;
  const { network, replacement } = resolved;
  const draft = await draftTargets(deploy);
  const running = nodesLeftRunning(earlier, resolved);
  for (const warning of startWarnings(resolved, wholePlan(deploy, draft), running, earlier))
    context.reporter.warn(warning);
  if (!options.isRestart)
    await confirmWipe(
      options,
      draft.flatMap((target) => wipedWhileRunning(deploy, target)),
    );

  const genesisInputs = await prepareKeys(context, resolved, options);
  const staged = await stageTargets(deploy, draft);
  const timing = { ...options, startSeconds: remoteStartSeconds(staged.map((target) => target.plan)) };
  const genesis = resolved.genesis ?? (await writeGenesis(context, network, genesisInputs as GenesisInputs, timing));
  const targets = await planTargets(deploy, staged, genesis);
  const launchId = newLaunchId();
  recordDeploy(deploy, targets, genesis, launchId);
  const { outcomes, failures, changed } = await convergeTargets(deploy, targets, genesis, launchId).catch((error) => {
    recordOutcomes(deploy, new Map(), launchId);
    throw error;
  });
  recordOutcomes(deploy, outcomes, launchId);
  throwHostFailures(failures.values(), `${outcomes.size > 0 ? "The other hosts are done. " : ""}${RETRY_ADVICE}`);
  if (replacement) await applyReplacement(context.layout.genesisDir, replacement);

  const refused = new Map([...outcomes.values()].flatMap((outcome) => Object.entries(outcome.refused)));
  const refusal = (name: string): string[] =>
    refused.has(name) ? [`${name} could not be started: ${refused.get(name)}`] : [];
  const sidecars = targets.flatMap((target) => target.sidecars);
  for (const warning of sidecars.flatMap(({ spec }) => refusal(spec.name))) context.reporter.warn(warning);
  const started = {
    network,
    checkpointSyncUrl: options.checkpointSyncUrl,
    plan: wholePlan(deploy, targets),
    record: requireRecord(context.layout),
    sidecars: sidecars.flatMap(({ url, ...sidecar }) =>
      url && !refused.has(sidecar.spec.name) ? [{ ...sidecar, url }] : [],
    ),
    isUnchanged: changed.size === 0,
  };
  return { started, launchId, isNewChain: !resolved.genesis, refusals: namesOf(started.plan).flatMap(refusal) };
}
