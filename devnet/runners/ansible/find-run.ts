import { writeFileSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { CONFIG_FILE } from "../../../config/file-names.ts";
import { loadNetwork, parseNetwork } from "../../../config/load.ts";
import type { Network } from "../../../config/network.ts";
import { clientOf } from "../../../config/nodes/rows.ts";
import type { Genesis } from "../../../genesis/files/read.ts";
import { readGenesis } from "../../../genesis/files/read.ts";
import type { Context } from "../../context.ts";
import { requestFor } from "../../plan/node-request.ts";
import type { Placement } from "../../plan/plan.ts";
import { planNodes } from "../../plan/plan.ts";
import type { Resolved } from "../../plan/resolve.ts";
import { mergeSettings } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";
import type { NetworkSettings } from "../../plan/start-options.ts";
import { buildRecord } from "../../state/build-record.ts";
import { readRecord } from "../../state/record.ts";
import type { Host, RunRecord, ServiceRecord } from "../../state/record-types.ts";
import { callAgent, throwHostFailures } from "./hosts/agent-call.ts";
import type { FoundService } from "./hosts/host-facts.ts";
import { isNode, REMOTE_LABELS, readFactsOfHosts } from "./hosts/host-facts.ts";
import { fleetOf } from "./hosts/hosts.ts";
import { withSession } from "./hosts/session.ts";
import type { Link } from "./hosts/ssh.ts";
import { remotePlacement } from "./placement.ts";
/**
 * Builds a run record from what the hosts run, for an operator who has only the config. The record is never stored,
 * because this folder did not start that chain. Returns `undefined` if the hosts run no node.
 */
export async function findRunOnHosts(context: Context, given: NetworkSettings): Promise<RunRecord | undefined> {
  const { layout, reporter } = context;
  const settings = { ...mergeSettings(readRecord(layout)?.settings, given), deploymentMode: "ansible" } as const;
  const own = await loadNetwork(settings.configFile ?? layout.configFile, settings);
  const fleet = fleetOf(own, settings);
  const { results, failures } = await readFactsOfHosts({ context, fleet }, fleet.hosts, false);
  const found = [...results].flatMap(([host, facts]) => facts.services.map((service) => ({ host, service })));
  const first = found.find(({ service }) => isNode(service));
  if (!first) {
    throwHostFailures(failures.values(), "So it is not known whether the network runs.");
    return undefined;
  }
  for (const failure of failures.values()) reporter.warn(failure);

  const { network, genesis } = await readDeployedFiles({ context, fleet }, first.host, own);
  const name = first.service.labels[REMOTE_LABELS.name] ?? basename(layout.networkDir);
  const resolved: Resolved = {
    network,
    settings: { ...settings, name },
    genesis,
    earlierRuns: [],
    selected: network.nodes,
    requests: new Map(network.nodes.map((node) => [node.name, requestFor(context, node, {})])),
    unlistedNodes: [],
    warnings: [],
  };
  const placement = remotePlacement(settings);
  // This machine may lack a plugin that the deploy used. The nodes are then taken to follow the standard API.
  const plan = await planNodes(context, { resolved, placement }).catch(() => []);
  const record = buildRecord(resolved, placement, genesis, plan, undefined);
  const hosts = fleet.hosts.map((host) => ({
    ...host,
    services: results.has(host) ? namesOf(results.get(host)?.services ?? []) : host.services,
  }));
  const services = found.map(({ host, service }) => serviceRecordOf(service, host, placement));
  return { ...record, services, remote: { ...fleet, hosts } };
}

/** The deployed config has the rows and the aggregators as they were started, which this folder's may not. */
function readDeployedFiles(link: Link, host: Host, own: Network): Promise<{ network: Network; genesis: Genesis }> {
  return withSession(link, async ({ scratch }) => {
    const names = ["config.yaml", CONFIG_FILE];
    const texts = await callAgent<Record<string, string>>(link, host, "read", { names });
    writeFileSync(join(scratch, "config.yaml"), texts["config.yaml"] ?? "");
    const genesis = await readGenesis(scratch, own.profile);
    const deployed = parseNetwork(texts[CONFIG_FILE] ?? "", `${host.name}:${CONFIG_FILE}`, { profile: own.profile });
    const { nodes, committeeCount } = deployed;
    return { network: { ...own, nodes, committeeCount }, genesis };
  });
}

/** A host does not say how a service was planned, so the spec has only what finds it again. */
function serviceRecordOf(service: FoundService, host: Host, { dataDir }: Placement): ServiceRecord {
  const { name, labels } = service;
  return {
    name,
    launchId: labels[REMOTE_LABELS.launch] ?? "",
    startedAt: 0,
    spec: {
      name,
      role: isNode(service) ? "node" : "sidecar",
      client: isNode(service) ? clientOf(name) : name,
      host: host.address,
      program: service.image
        ? { mode: "docker", image: service.image, options: {} }
        : { mode: "binary", command: service.id },
      containerName: name,
      args: [],
      env: {},
      dataDir: posix.join(dataDir, name),
      files: {},
      ports: [],
      cwd: dataDir,
      coreDumps: false,
    },
  };
}
