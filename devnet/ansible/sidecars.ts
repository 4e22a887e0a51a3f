import { namesOf } from "../service.ts";
import type { Sidecar } from "../sidecars/sidecar.ts";
import { observersFor } from "./observability.ts";
import type { Deploy, Target } from "./targets.ts";
import { toolingSidecars, type Watched } from "./tooling.ts";

/** One that listens on its host's loopback has no URL to show. */
export type RemoteSidecar = Omit<Sidecar, "url"> & { readonly url?: string };

export const EVERY_SIDECAR = { checkpointServer: true, explorer: true, metrics: true };

/** A restart leaves the sidecars alone, unless it renames a node that they watch. */
export function sidecarsFor(deploy: Deploy, target: Target, watched: Watched): RemoteSidecar[] {
  const { options, resolved } = deploy;
  const choices = options.isRestart ? resolved.replacement && EVERY_SIDECAR : options.sidecars;
  if (!choices) return [];
  const { context } = deploy.session;
  const { host, plan, survey } = target;
  const sidecars = [
    ...(plan.length > 0 ? observersFor(context, watched, host, choices.metrics) : []),
    ...(host.isTooling ? toolingSidecars(context, watched, choices) : []),
  ];
  return sidecars.filter(({ spec }) => !options.isRestart || namesOf(survey.services).includes(spec.name));
}
