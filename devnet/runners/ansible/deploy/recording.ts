import { thisProcess } from "../../../../base/processes/process-identity.ts";
import type { Genesis } from "../../../../genesis/files/read.ts";
import { digestOf } from "../../../docker/pull-policy.ts";
import { namesOf, programName } from "../../../plan/service.ts";
import { buildRecord } from "../../../state/build-record.ts";
import { updateRecord, writeRecord } from "../../../state/record.ts";
import type { Fleet, Host, RunRecord, ServiceRecord } from "../../../state/record-types.ts";
import { withEarlierHosts } from "../hosts/hosts.ts";
import { deployedChains } from "../other-chain.ts";
import { remotePlacement } from "../placement.ts";
import { sidecarVariables } from "../sidecars/plan.ts";
import { changesOn } from "./changes.ts";
import type { Deploy, Target } from "./deploy.ts";
import { specsOf, wholePlan } from "./deploy.ts";
import type { Converged } from "./job.ts";

/** Records the deploy before the hosts change, so that no service is lost if this process is killed. */
export function recordDeploy(deploy: Deploy, targets: readonly Target[], genesis: Genesis, launchId: string): void {
  const { session, resolved, earlier } = deploy;
  const record = buildRecord(
    resolved,
    remotePlacement(resolved.settings),
    genesis,
    wholePlan(deploy, targets),
    earlier,
  );
  const known = earlier?.chain.genesisRoot === genesis.blockRoot ? record.services : [];
  const planned = targets.flatMap(specsOf).map(
    (spec): ServiceRecord => ({
      launchId,
      startedAt: Date.now(),
      ...known.find(({ name }) => name === spec.name),
      name: spec.name,
      // A sidecar's files may hold the credentials of the config's URLs.
      spec: spec.role === "node" ? spec : { ...spec, files: {} },
      starter: thisProcess(),
      request: resolved.requests.get(spec.name),
      variables: spec.role === "sidecar" ? sidecarVariables(deploy, spec.name) : undefined,
    }),
  );
  const gone = [...namesOf(planned), ...targets.flatMap((target) => changesOn(deploy, target).remove)];
  const services = [...known.filter(({ name }) => !gone.includes(name)), ...planned];
  writeRecord(session.context.layout, {
    ...record,
    services,
    remote: {
      ...fleetFor(session.fleet, targets, { ...record, services }),
      chains: deployedChains(earlier, genesis.blockRoot),
    },
  });
}

/** A host stays in the record while a node of the config, or a started service, belongs on it. */
function fleetFor(fleet: Fleet, targets: readonly Target[], { nodes, services }: RunRecord): Fleet {
  const reached = targets.map((target) => ({ ...target.host, services: namesOf(specsOf(target)) }));
  const names = namesOf([...nodes, ...services]);
  const hosts = withEarlierHosts({ ...fleet, hosts: reached }, fleet).hosts.map((host) => ({
    ...host,
    services: host.services.filter((name) => names.includes(name)),
  }));
  return { ...fleet, hosts: hosts.filter((host) => host.services.length > 0) };
}

/** Records which services were really started. A sidecar that could not start is removed from the record. */
export function recordOutcomes({ session }: Deploy, outcomes: ReadonlyMap<Host, Converged>, launchId: string): void {
  const all = [...outcomes.values()];
  const settle = ({ starter: _, ...service }: ServiceRecord): ServiceRecord => {
    const outcome = all.find(({ started, refused }) => started.includes(service.name) || service.name in refused);
    if (!outcome) return service;
    const image = outcome.images[programName(service.spec)];
    const imageDigest = image && digestOf(programName(service.spec), image);
    return { ...service, launchId, startedAt: Date.now(), intent: undefined, imageDigest };
  };
  const isDropped = ({ name, spec }: ServiceRecord): boolean =>
    spec.role === "sidecar" && all.some(({ refused }) => name in refused);
  updateRecord(session.context.layout, ({ services }) => ({
    services: services.filter((service) => !isDropped(service)).map(settle),
  }));
}
