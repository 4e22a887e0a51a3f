import { SpinNodeError } from "../../../../base/errors.ts";
import { listed } from "../../../../base/wording.ts";
import { isContainer, programName, type ServiceSpec } from "../../../plan/service.ts";
import { clearOnHost } from "../clear.ts";
import { onEachHost, throwHostFailures } from "../hosts/agent-call.ts";
import { type Play, runPlaybook } from "../hosts/playbook.ts";
import { changesOn } from "./changes.ts";
import type { Deploy, Target } from "./deploy.ts";
import { NOTHING_TOUCHED, specsOf } from "./deploy.ts";
import { planImages } from "./images.ts";
import { fileHasher, type LargeFile, largeFilesFor, packParcel } from "./shipment.ts";

/** Below this, Ansible cannot unpack a module, and no node can write its database. */
const FULL_DISK_BYTES = 16 * 1024 * 1024;

export interface Staged extends Target {
  readonly largeFiles: readonly LargeFile[];
}

/** Copies images, keys and binaries to the hosts, and leaves running nodes alone. A sidecar without its image is left out. */
export async function stageTargets(deploy: Deploy, targets: readonly Target[]): Promise<Staged[]> {
  const { session, options } = deploy;
  const { reporter } = session.context;
  const hashOf = fileHasher();
  const hostPlans = await Promise.all(
    targets.map(async (target) => ({
      ...target,
      largeFiles: await largeFilesFor(session.context, target.plan, target.facts, hashOf),
      images: planImages(specsOf(target), target.facts, options.pull),
    })),
  );
  for (const note of new Set(hostPlans.flatMap(({ images }) => images.notes))) reporter.info(note);
  await freeFullDisks(deploy, targets);

  const plays: Play[] = [];
  for (const { host, facts, largeFiles, images } of hostPlans) {
    const parcel = session.isCheck ? undefined : await packParcel(session.scratch, largeFiles);
    const work = [...(images.job?.images.map(({ image }) => image) ?? []), ...(parcel ? ["its keys"] : [])];
    const title = `${session.isCheck ? "would get" : "getting"} ${listed(work)}`;
    if (work.length > 0) plays.push({ ...facts, host, title, job: images.job, parcel });
  }
  const { outcomes, failures } = await runPlaybook<{ failures: Record<string, string> }>(session, "stage", plays);

  const nodesByProblem = new Map<string, string[]>();
  const staged = hostPlans.map((hostPlan) => {
    const { host, plan, sidecars } = hostPlan;
    const { missing, warnings } = hostPlan.images.explainFailures(outcomes.get(host)?.failures ?? {});
    const imageProblemOf = (spec: ServiceSpec): string | undefined => {
      const cause = isContainer(spec) ? missing.get(programName(spec)) : undefined;
      return cause && `the image ${programName(spec)} is not available: ${cause}.`;
    };
    for (const { name, spec } of plan) {
      const problem = imageProblemOf(spec);
      if (problem) nodesByProblem.set(problem, [...(nodesByProblem.get(problem) ?? []), `${name} on ${host.name}`]);
    }
    for (const warning of warnings) reporter.warn(`${host.name}: ${warning}`);
    for (const { title, spec } of sidecars)
      if (imageProblemOf(spec)) reporter.warn(`${title} is left out on ${host.name}: ${imageProblemOf(spec)}`);
    return { ...hostPlan, sidecars: sidecars.filter(({ spec }) => !imageProblemOf(spec)) };
  });
  const problems = [...nodesByProblem].map(([problem, nodes]) => `${listed(nodes)} cannot start: ${problem}`);
  if (problems.length > 0) throw new SpinNodeError("image-missing", [...problems, NOTHING_TOUCHED].join("\n"));
  throwHostFailures(failures.values(), NOTHING_TOUCHED);
  return staged;
}

/** Only here is data deleted before the images have arrived. On a full disk nothing could be pulled or copied. */
async function freeFullDisks(deploy: Deploy, targets: readonly Target[]): Promise<void> {
  const { session } = deploy;
  const full = targets.filter(({ facts }) => facts.freeBytes < FULL_DISK_BYTES);
  const wipes = new Map(full.map((target) => [target.host, changesOn(deploy, target).wipe]));
  const withNothingToWipe = full.filter(({ host }) => wipes.get(host)?.length === 0);
  throwHostFailures(
    withNothingToWipe.map(
      ({ host }) => `${host.name}: its disk is full. Add --cleanData to empty its nodes' data first.`,
    ),
    NOTHING_TOUCHED,
  );
  for (const [host, wipe] of wipes) {
    session.context.reporter.warn(`${host.name}: its disk is full, so the data of ${listed(wipe)} goes first.`);
  }
  if (session.isCheck) return;
  const { failures } = await onEachHost([...wipes.keys()], (host) =>
    clearOnHost(session, host, { names: wipes.get(host) ?? [], wipe: wipes.get(host) ?? [] }),
  );
  throwHostFailures(failures.values(), "The other hosts were not touched.");
}
