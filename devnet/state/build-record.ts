import { hostAndPort } from "../../base/ports.ts";
import type { NodeConfig } from "../../config/network.ts";
import { aggregatedSubnets } from "../../config/nodes/aggregators.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import type { Placement } from "../plan/plan.ts";
import { type PlannedNode, subnetsCoveredBy } from "../plan/plan.ts";
import type { Resolved } from "../plan/resolve.ts";
import { namesOf } from "../plan/service.ts";
import { nodeServices } from "./record.ts";
import { RECORD_VERSION } from "./record-format.ts";
import type { RecordedNode, RunRecord } from "./record-types.ts";

/** The run record for a start, before its services are added. Nodes that keep running keep their entries. */
export function buildRecord(
  resolved: Resolved,
  placement: Placement,
  genesis: Genesis,
  plan: readonly PlannedNode[],
  earlier: RunRecord | undefined,
): RunRecord {
  const { network, settings, replacement } = resolved;
  const isSameChain = earlier?.chain.genesisRoot === genesis.blockRoot;
  const isReplaced = (name: string): boolean => replacement?.renames.has(name) ?? false;
  const runningOn = namesOf(nodeServices(earlier)).filter((name) => !namesOf(plan).includes(name) && !isReplaced(name));
  const known = new Map((isSameChain ? earlier.nodes : []).map((recorded) => [recorded.name, recorded]));

  const recordNode = (node: NodeConfig): RecordedNode => {
    const address = placement.addressOf(node);

    const planned = plan.find(({ name }) => name === node.name);
    return {
      name: node.name,
      client: node.client,
      apiUrl: `http://${hostAndPort(address, node.ports.api)}`,
      metricsUrl: `http://${hostAndPort(address, node.ports.metrics)}`,
      api: plan.find(({ spec }) => spec.client === node.client)?.client.api ?? known.get(node.name)?.api ?? {},
      validators: node.validators,
      subnet: node.subnet,
      isAggregator: node.isAggregator,
      aggregatedSubnets: planned ? subnetsCoveredBy(network, planned) : aggregatedSubnets(network, node),
      p2p: {
        host: address,
        ports: [node.ports.quic, node.enrFields.tcp, node.enrFields.udp].flatMap((port) => port ?? []),
      },
    };
  };
  const nodes = new Map(network.nodes.map((node) => [node.name, recordNode(node)]));
  for (const recorded of known.values()) if (runningOn.includes(recorded.name)) nodes.set(recorded.name, recorded);

  return {
    ...(isSameChain && earlier),
    version: RECORD_VERSION,
    deployment: network.deploymentMode,
    remote: undefined,
    settings,
    chain: {
      name: settings.name,
      genesisTime: genesis.genesisTime,
      genesisRoot: genesis.blockRoot,
      secondsPerSlot: genesis.secondsPerSlot,
      validatorCount: genesis.validators.length,
      committeeCount: network.committeeCount,
      activeEpoch: genesis.activeEpoch ?? network.activeEpoch,
      ...(genesis.hasKeyLife && { hasKeyLife: true }),
    },
    nodes: [...nodes.values()],
    services: earlier?.services.filter(({ name }) => !isReplaced(name)) ?? [],
  };
}
