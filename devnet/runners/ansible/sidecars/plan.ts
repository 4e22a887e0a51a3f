import type { Variables } from "../../../context.ts";
import type { SidecarChoices } from "../../../plan/start-options.ts";
import { ALERT_VARIABLES, LEANPOINT } from "../../../sidecars/checkpoint-server.ts";
import type { RemoteSidecar } from "../../../sidecars/sidecar.ts";
import { servicesNamed } from "../../../state/record.ts";
import type { Deploy, Target } from "../deploy/deploy.ts";
import { isNode } from "../hosts/host-facts.ts";
import { keepingPromtail, observersFor } from "./observability.ts";
import { toolingSidecars, type Watched } from "./tooling.ts";

export const EVERY_SIDECAR = { checkpointServer: true, explorer: true, metrics: true };

/** Named one by one, so that a `PROMETHEUS_PASSWORD` of some other program stays out of the run record. */
const SHAPING_VARIABLE =
  /^(LEANPOINT|NEMO|PROMETHEUS|NODE_EXPORTER|CADVISOR|ALLOY|PROMTAIL)_(IMAGE|CONTAINER|DOCKER_PLATFORM|BIND_ADDR|(HOST|BIND)_PORT|(POLL|TIMEOUT|STALE)_MS)$/;

/** A restart plans a sidecar with the variables that it was started with, which this terminal may lack. */
export function sidecarVariables({ session, options, earlier }: Deploy, name: string): Variables {
  const recorded = options.isRestart ? servicesNamed(earlier, [name])[0]?.variables : undefined;
  const isKept = (key: string): boolean =>
    SHAPING_VARIABLE.test(key) || (name === LEANPOINT.name && ALERT_VARIABLES.includes(key));
  return recorded ?? Object.fromEntries(Object.entries(session.context.variables).filter(([key]) => isKept(key)));
}

/** A restart leaves the sidecars alone, unless it renames a node that they watch. */
export function sidecarsFor(deploy: Deploy, { host, plan, facts }: Target, watched: Watched): RemoteSidecar[] {
  const { session, options, resolved } = deploy;
  const planWith = (variables: Variables, choices: SidecarChoices): RemoteSidecar[] => [
    ...(plan.length > 0 ? observersFor(variables, watched, host, choices.metrics) : []),
    ...(host.isTooling ? toolingSidecars(variables, watched, choices) : []),
  ];
  if (!options.isRestart) return options.sidecars ? planWith(session.context.variables, options.sidecars) : [];
  const outdated = resolved.replacement ? facts.services.filter((service) => !isNode(service)) : [];
  return outdated.flatMap(({ name }) =>
    planWith(keepingPromtail(name, sidecarVariables(deploy, name)), EVERY_SIDECAR).filter(
      ({ spec }) => spec.name === name,
    ),
  );
}
