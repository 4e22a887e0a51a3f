import { SpinNodeError } from "../../../../base/errors.ts";
import { GRACE_SECONDS } from "../../../../base/signals.ts";
import { listed } from "../../../../base/wording.ts";
import { isContainer, programName, type ServiceSpec } from "../../../plan/service.ts";
import { ask, askEach, refuseFailures } from "../hosts/agent-call.ts";
import { type Play, runPlaybook } from "../hosts/playbook.ts";
import { changesOn } from "./changes.ts";
import type { Deploy, Target } from "./deploy.ts";
import { specsOf, UNTOUCHED } from "./deploy.ts";
import { orderImages } from "./images.ts";
import { type Cargo, cargoFor, fileHasher, packParcel } from "./shipment.ts";

/** Below this, Ansible cannot unpack a module, and no node can write its database. */
const FULL_DISK_BYTES = 16 * 1024 * 1024;

export interface Staged extends Target {
  readonly cargo: readonly Cargo[];
}

/** Gets images, keys and binaries onto the hosts, beside what runs there. A sidecar without its image is dropped. */
export async function stageTargets(deploy: Deploy, targets: readonly Target[]): Promise<Staged[]> {
  const { session, options } = deploy;
  const { reporter } = session.context;
  const hashOf = fileHasher();
  const orders = await Promise.all(
    targets.map(async (target) => ({
      ...target,
      cargo: await cargoFor(session.context, target.plan, target.survey, hashOf),
      images: orderImages(specsOf(target), target.survey, options.pull),
    })),
  );
  for (const note of new Set(orders.flatMap(({ images }) => images.notes))) reporter.info(note);
  await freeFullDisks(deploy, targets);

  const plays: Play[] = [];
  for (const { host, survey, cargo, images } of orders) {
    const parcel = session.isCheck ? undefined : await packParcel(session.scratch, cargo);
    const work = [...(images.job?.images.map(({ image }) => image) ?? []), ...(parcel ? ["its keys"] : [])];
    const title = `${session.isCheck ? "would get" : "getting"} ${listed(work)}`;
    if (work.length > 0) plays.push({ ...survey, host, title, job: images.job, parcel });
  }
  const { outcomes, failures } = await runPlaybook<{ failures: Record<string, string> }>(session, "stage", plays);

  const hostsByLack = new Map<string, string[]>();
  const staged = orders.map((order) => {
    const { host, plan, sidecars } = order;
    const { missing, warnings } = order.images.judge(outcomes.get(host)?.failures ?? {});
    const lackOf = (spec: ServiceSpec): string | undefined => {
      const cause = isContainer(spec) ? missing.get(programName(spec)) : undefined;
      return cause && `the image ${programName(spec)} cannot be had: ${cause}.`;
    };
    for (const { name, spec } of plan) {
      const lack = lackOf(spec);
      if (lack) hostsByLack.set(lack, [...(hostsByLack.get(lack) ?? []), `${name} on ${host.name}`]);
    }
    for (const warning of warnings) reporter.warn(`${host.name}: ${warning}`);
    for (const { title, spec } of sidecars)
      if (lackOf(spec)) reporter.warn(`${title} is left out on ${host.name}: ${lackOf(spec)}`);
    return { ...order, sidecars: sidecars.filter(({ spec }) => !lackOf(spec)) };
  });
  const lacks = [...hostsByLack].map(([lack, nodes]) => `${listed(nodes)} cannot start: ${lack}`);
  if (lacks.length > 0) throw new SpinNodeError("image-missing", [...lacks, UNTOUCHED].join("\n"));
  refuseFailures(failures.values(), UNTOUCHED);
  return staged;
}

/** The one case in which data goes before the images are there: nothing could be pulled or copied otherwise. */
async function freeFullDisks(deploy: Deploy, targets: readonly Target[]): Promise<void> {
  const { session } = deploy;
  const full = targets.filter(({ survey }) => survey.freeBytes < FULL_DISK_BYTES);
  const wipes = new Map(full.map((target) => [target.host, changesOn(deploy, target).wipe]));
  const hopeless = full.filter(({ host }) => wipes.get(host)?.length === 0);
  refuseFailures(
    hopeless.map(({ host }) => `${host.name}: its disk is full. Add --cleanData to empty its nodes' data first.`),
    UNTOUCHED,
  );
  for (const [host, wipe] of wipes) {
    session.context.reporter.warn(`${host.name}: its disk is full, so the data of ${listed(wipe)} goes first.`);
  }
  if (session.isCheck) return;
  const { failures } = await askEach([...wipes.keys()], (host) =>
    ask(session, host, "clear", { names: wipes.get(host), wipe: wipes.get(host), grace: GRACE_SECONDS }),
  );
  refuseFailures(failures.values(), "The other hosts were not touched.");
}
