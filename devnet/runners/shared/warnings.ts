import { networkInterfaces } from "node:os";
import { listed } from "../../../base/wording.ts";
import { mixedGenerationsWarning } from "../../../client-cmds/support/generations.ts";
import { uncoveredSubnets } from "../../../config/nodes/aggregators.ts";
import { droppedBuildWarnings } from "../../plan/earlier-builds.ts";
import { type PlannedNode, subnetsCoveredBy } from "../../plan/plan.ts";
import type { Resolved } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";
import { nodeServices, nodesNamed } from "../../state/record.ts";
import type { RecordedNode, RunRecord } from "../../state/record-types.ts";

/** The started nodes that this start does not touch, by the record. Use it only when they cannot be asked. */
export function nodesLeftRunning(record: RunRecord | undefined, { genesis, requests }: Resolved): RecordedNode[] {
  const others = genesis ? namesOf(nodeServices(record)).filter((name) => !requests.has(name)) : [];
  return nodesNamed(record, others);
}

/** The warnings for a start. None of them prevents it. `running` lists the nodes that are up already. */
export function startWarnings(
  resolved: Resolved,
  plan: readonly PlannedNode[],
  running: readonly RecordedNode[],
  record: RunRecord | undefined,
): string[] {
  const warnings = [
    ...resolved.warnings,
    ...plan.flatMap((planned) => planned.warnings),
    ...droppedBuildWarnings(resolved.earlierRuns, plan),
  ];
  const { network } = resolved;

  const covered = [
    ...running.flatMap((node) => node.aggregatedSubnets),
    ...plan.flatMap((planned) => subnetsCoveredBy(network, planned)),
  ];
  const uncovered = uncoveredSubnets(network, covered);
  if (uncovered.length > 0) {
    const isUp = (name: string): boolean => namesOf([...plan, ...running]).includes(name);
    const absent = namesOf(network.nodes.filter((node) => node.isAggregator && !isUp(node.name)));
    const subnets = `${uncovered.length === 1 ? "subnet" : "subnets"} ${listed(uncovered)}`;
    const fix =
      absent.length > 0
        ? `Start ${listed(absent)}, or name another with --aggregator.`
        : "Name one of its nodes with --aggregator.";
    warnings.push(`No running aggregator covers ${subnets}, so those votes are lost. ${fix}`);
  }

  const standIns = new Set(plan.flatMap(({ node, client }) => (client.isStandIn ? [node.client] : [])));
  const real = plan.filter(({ client }) => !client.isStandIn);
  if (standIns.size > 0 && real.length > 0) {
    warnings.push(
      `${listed([...standIns])} is a stand-in and cannot peer with real clients (${listed(namesOf(real))}): they will build separate chains.`,
    );
  }

  const runningServices = nodeServices(record).filter(({ name }) => namesOf(running).includes(name));
  const mixed = mixedGenerationsWarning([...runningServices, ...plan].map(({ spec }) => spec));
  if (mixed) warnings.push(mixed);

  const elsewhere = plan.filter(({ node, address }) => address !== node.host && !isOwnAddress(node.host));
  if (elsewhere.length > 0) {
    const whose = listed(elsewhere.slice(0, 3).map(({ name, node }) => `${name} (${node.host})`));
    const more = elsewhere.length > 3 ? `, with ${elsewhere.length - 3} more,` : "";
    warnings.push(
      `${whose}${more} will run here, but peers will look for them at another machine's address. Use 127.0.0.1, or --deploymentMode ansible.`,
    );
  }
  return [...new Set(warnings)];
}

function isOwnAddress(address: string): boolean {
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  return address.startsWith("127.") || own.some((entry) => entry.address === address);
}
