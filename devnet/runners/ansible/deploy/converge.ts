import { listed, plural } from "../../../../base/wording.ts";
import type { Genesis } from "../../../../genesis/files/read.ts";
import { renamedGenesisFiles } from "../../../../genesis/files/rename.ts";
import { namesOf } from "../../../plan/service.ts";
import { warnOfKilled } from "../../shared/killed-nodes.ts";
import { announceRejoinWait } from "../../shared/rejoin.ts";
import { type PlaybookResult, runPlaybook } from "../hosts/playbook.ts";
import { changesOn } from "./changes.ts";
import type { Deploy } from "./deploy.ts";
import { specsOf } from "./deploy.ts";
import { type Converged, convergeJob } from "./job.ts";
import { publicFiles, smallFilesFor } from "./shipment.ts";
import type { Staged } from "./stage.ts";
import { planTargets } from "./targets.ts";

/** Ships the small files, and starts on each host what does not run as planned. Says what changed there. */
export async function convergeTargets(
  deploy: Deploy,
  targets: readonly Staged[],
  genesis: Genesis,
  launchId: string,
): Promise<PlaybookResult<Converged>> {
  const { session, resolved, options } = deploy;
  const { context } = session;
  // The local files are renamed after the hosts have changed, so that the same command can finish a failed deploy.
  const renames = resolved.replacement?.renames;
  const shared = publicFiles(
    context,
    resolved,
    renames && (await renamedGenesisFiles(context.layout.genesisDir, renames)),
  );
  const withoutCheckpoint = { ...deploy, options: { ...options, checkpointSyncUrl: undefined } };
  const withoutCheckpointUrl = (
    options.checkpointSyncUrl ? await planTargets(withoutCheckpoint, targets, genesis) : []
  ).flatMap(specsOf);

  const plays = targets.flatMap((target) => {
    const { host, facts, plan, largeFiles } = target;
    const { remove, wipe, untouched } = changesOn(deploy, target);
    const hasNodes = plan.length + untouched.length > 0;
    if (!hasNodes && specsOf(target).length + remove.length + wipe.length === 0) return [];
    const files = hasNodes ? [...largeFiles, ...smallFilesFor(plan, shared, facts)] : [];
    const ended = options.isRestart && !session.isCheck ? namesOf(facts.services) : [];
    const rejoinSeconds = announceRejoinWait(context, resolved, plan, ended);
    const job = convergeJob(deploy, target, {
      genesisRoot: genesis.blockRoot,
      launchId,
      files,
      withoutCheckpointUrl,
      rejoinSeconds,
    });
    const work = plan.length > 0 ? plural(plan.length, "node") : "its sidecars and files";
    return [{ ...facts, host, job, title: `${session.isCheck ? "checking" : "deploying"} ${work}` }];
  });
  const result = await runPlaybook<Converged>(session, "start", plays);
  for (const { host } of plays) {
    const outcome = result.outcomes.get(host);
    warnOfKilled(context, outcome?.killed ?? []);
    if (outcome) context.reporter.info(`${host.name}: ${summary(outcome, result.changed.has(host), session.isCheck)}`);
  }
  return result;
}

function summary({ started, removed, written }: Converged, isChanged: boolean, isCheck = false): string {
  if (!isChanged) return isCheck ? "nothing would change" : "nothing changed";
  const changes = [
    started.length > 0 && `${isCheck ? "would start" : "started"} ${listed(started)}`,
    removed.length > 0 && `${isCheck ? "would remove" : "removed"} ${listed(removed)}`,
    written.length > 0 && `${isCheck ? "would get" : "got"} ${plural(written.length, "file")}`,
  ];
  return changes.filter(Boolean).join("; ") || `${isCheck ? "would delete" : "deleted"} outdated files`;
}
