import { plural } from "../../../../base/wording.ts";
import type { Genesis } from "../../../../genesis/files/read.ts";
import { planNodes } from "../../../plan/plan.ts";
import type { Resolved } from "../../../plan/resolve.ts";
import { namesOf } from "../../../plan/service.ts";
import { buildRecord } from "../../../state/build-record.ts";
import type { Host } from "../../../state/record-types.ts";
import { throwHostFailures } from "../hosts/agent-call.ts";
import { architectureOf, type HostFacts, readFactsOfHosts } from "../hosts/host-facts.ts";
import { mergeHosts } from "../hosts/hosts.ts";
import { remotePlacement } from "../placement.ts";
import { sidecarsFor } from "../sidecars/plan.ts";
import type { Deploy, Target } from "./deploy.ts";
import { isWholeNetwork, NOTHING_TOUCHED } from "./deploy.ts";

/**
 * Reads the facts of the hosts that the start concerns. The hosts of the selected nodes must answer. Any other host
 * only misses a clean-up or a sidecar, so one dead server does not block the rest of the network.
 */
export async function reachHosts(deploy: Deploy): Promise<Target[]> {
  const { session, resolved, options } = deploy;
  const { reporter } = session.context;
  const isNeeded = (host: Host): boolean => resolved.selected.some(({ name }) => host.services.includes(name));
  const concernsAll = !resolved.genesis || resolved.replacement !== undefined || isWholeNetwork(deploy);
  const hosts = session.fleet.hosts.filter(
    (host) => concernsAll || isNeeded(host) || (host.isTooling && !options.isRestart),
  );
  const facts = async (): Promise<Target[]> => {
    const { results, failures } = await readFactsOfHosts(session, hosts, true);
    throwHostFailures(
      hosts.filter(isNeeded).flatMap((host) => failures.get(host) ?? []),
      NOTHING_TOUCHED,
    );
    for (const failure of failures.values()) reporter.warn(`${failure} Whatever runs there is left as it is.`);
    const factsByHost = new Map([...results].map(([host, found]) => [host.name, found]));
    const factsOf = (host: Host): HostFacts => factsByHost.get(host.name) as HostFacts;
    // One machine may have two addresses. Treated as two hosts, each would delete the other's nodes and keys.
    const machines = mergeHosts([...results.keys()], (host) => factsOf(host).machineId);
    return machines.map((host) => ({ host, facts: factsOf(host), plan: [], sidecars: [] }));
  };
  return (await reporter.track([{ title: `Reaching ${plural(hosts.length, "host")}`, run: facts }])).flat();
}

/** A placeholder for a genesis that is not written yet. */
export function draftGenesis({ genesis, network }: Resolved): Genesis {
  const { secondsPerSlot, committeeCount } = network;
  return genesis ?? { genesisTime: 0, secondsPerSlot, committeeCount, validators: [], stateRoot: "", blockRoot: "" };
}

/** Adds its nodes and sidecars to each host. Without `genesis` the result is a draft, which holds no secrets. */
export async function planTargets<T extends Target>(
  deploy: Deploy,
  targets: readonly T[],
  genesis?: Genesis,
): Promise<T[]> {
  const { session, resolved, options } = deploy;
  const architectures = resolved.selected.flatMap(({ name, host: address }) =>
    targets.flatMap(({ host, facts }) =>
      host.services.includes(name) ? [[address, architectureOf(facts)] as const] : [],
    ),
  );
  const plan = await planNodes(session.context, {
    resolved,
    placement: remotePlacement(resolved.settings, new Map(architectures)),
    checkpointSyncUrl: options.checkpointSyncUrl,
    writtenGenesis: genesis,
  });
  const record = buildRecord(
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
