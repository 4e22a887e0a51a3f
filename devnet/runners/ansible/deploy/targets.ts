import { plural } from "../../../../base/wording.ts";
import type { Genesis } from "../../../../genesis/files/read.ts";
import { planNodes } from "../../../plan/plan.ts";
import type { Resolved } from "../../../plan/resolve.ts";
import { namesOf } from "../../../plan/service.ts";
import { recordFor } from "../../../state/build-record.ts";
import type { Host } from "../../../state/record.ts";
import { refuseFailures } from "../hosts/agent-call.ts";
import { architectureOf, type Survey, surveyHosts } from "../hosts/host-facts.ts";
import { mergeHosts } from "../hosts/hosts.ts";
import { remotePlacement } from "../placement.ts";
import { sidecarsFor } from "../sidecars/plan.ts";
import type { Deploy, Target } from "./deploy.ts";
import { isWholeNetwork, UNTOUCHED } from "./deploy.ts";

/**
 * Surveys the hosts that the start concerns. Those of the selected nodes must all answer. The others only lose a
 * clean-up or a sidecar, so one dead server does not hold the rest of the network hostage.
 */
export async function reachHosts(deploy: Deploy): Promise<Target[]> {
  const { session, resolved, options } = deploy;
  const { reporter } = session.context;
  const isNeeded = (host: Host): boolean => resolved.selected.some(({ name }) => host.services.includes(name));
  const concernsAll = !resolved.genesis || resolved.replacement !== undefined || isWholeNetwork(deploy);
  const hosts = session.fleet.hosts.filter(
    (host) => concernsAll || isNeeded(host) || (host.isTooling && !options.isRestart),
  );
  const survey = async (): Promise<Target[]> => {
    const { results, failures } = await surveyHosts(session, hosts, true);
    refuseFailures(
      hosts.filter(isNeeded).flatMap((host) => failures.get(host) ?? []),
      UNTOUCHED,
    );
    for (const failure of failures.values()) reporter.warn(`${failure} Whatever runs there is left as it is.`);
    const surveys = new Map([...results].map(([host, found]) => [host.name, found]));
    const surveyOf = (host: Host): Survey => surveys.get(host.name) as Survey;
    // Under two addresses, each would take the other's nodes and keys for leftovers.
    const machines = mergeHosts([...results.keys()], (host) => surveyOf(host).machineId);
    return machines.map((host) => ({ host, survey: surveyOf(host), plan: [], sidecars: [] }));
  };
  return (await reporter.track([{ title: `Reaching ${plural(hosts.length, "host")}`, run: survey }])).flat();
}

/** Stands in for the genesis that is yet to be stamped. */
export function draftGenesis({ genesis, network }: Resolved): Genesis {
  const { secondsPerSlot, committeeCount } = network;
  return genesis ?? { genesisTime: 0, secondsPerSlot, committeeCount, validators: [], stateRoot: "", blockRoot: "" };
}

/** Gives each host its nodes and sidecars. Without the stamped `genesis` it is a draft, which holds no secrets. */
export async function planTargets<T extends Target>(
  deploy: Deploy,
  targets: readonly T[],
  genesis?: Genesis,
): Promise<T[]> {
  const { session, resolved, options } = deploy;
  const architectures = resolved.selected.flatMap(({ name, host: address }) =>
    targets.flatMap(({ host, survey }) =>
      host.services.includes(name) ? [[address, architectureOf(survey)] as const] : [],
    ),
  );
  const plan = await planNodes(session.context, {
    resolved,
    placement: remotePlacement(resolved.settings, new Map(architectures)),
    checkpointSyncUrl: options.checkpointSyncUrl,
    stamped: genesis,
  });
  const record = recordFor(
    resolved,
    remotePlacement(resolved.settings),
    genesis ?? draftGenesis(resolved),
    plan,
    deploy.earlier,
  );
  return targets.map((target) => {
    const own = plan.filter(({ name }) => target.host.services.includes(name));
    const planned = sidecarsFor(deploy, { ...target, plan: own }, { network: resolved.network, record, plan });
    // A sidecar that the draft had to drop stays dropped.
    const kept = namesOf(target.sidecars.map(({ spec }) => spec));
    return { ...target, plan: own, sidecars: planned.filter(({ spec }) => !genesis || kept.includes(spec.name)) };
  });
}
