import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import type { Architecture, Client, Program } from "../../client-cmds/launch.ts";
import { type ClientRegistry, loadClients } from "../../client-cmds/registry.ts";
import type { Network, NodeConfig } from "../../config/network.ts";
import { aggregatedSubnets } from "../../config/nodes/aggregators.ts";
import { architectureIn, defaultPlatformIn } from "../../config/platform.ts";
import { keyShape } from "../../genesis/chain/shape.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import type { Context } from "../context.ts";
import { noProxyFor } from "./no-proxy.ts";
import type { NodeRequest } from "./node-request.ts";
import type { Resolved } from "./resolve.ts";
import type { ServiceSpec } from "./service.ts";

const ARCHITECTURES: readonly Architecture[] = ["amd64", "arm64"];

/** Where the files are on a node's host, and what that host is. */
export interface Placement {
  readonly configDir: string;
  readonly dataDir: string;
  /** Whether those folders are on this machine. */
  readonly isOnThisMachine: boolean;
  architectureOf(host: string): Architecture;
  /** The address at which this machine reaches the node. */
  addressOf(node: NodeConfig): string;
}

export interface PlanInput {
  readonly resolved: Resolved;
  readonly placement: Placement;
  readonly checkpointSyncUrl?: string;
  /** Set once the genesis files are written and staged. Without it nothing is written, not even by a shell plugin. */
  readonly writtenGenesis?: Genesis;
}

export interface PlannedNode {
  readonly name: string;
  readonly node: NodeConfig;
  readonly client: Client;
  /** Where this machine reaches it. */
  readonly address: string;
  readonly spec: ServiceSpec;
  readonly joinsAllSubnets: boolean;
  readonly warnings: readonly string[];
}

/** A node that is not a bootnode has its own config files, in this folder of the staged config. */
export const ownConfigFolder = (name: string): string => join("nodes", name);

/** The selected nodes as services. Every client's refusal is reported, not only the first. */
export async function planNodes(context: Context, input: PlanInput): Promise<PlannedNode[]> {
  const registries = new Map<string, Promise<ClientRegistry>>();
  const plan = async (node: NodeConfig): Promise<PlannedNode> => {
    const request = input.resolved.requests.get(node.name) as NodeRequest;
    const search = { networkDir: context.layout.networkDir, cwd: request.cwd, extraDirs: [...request.clientDirs] };
    const registry = registries.get(JSON.stringify(search)) ?? loadClients(search);
    registries.set(JSON.stringify(search), registry);
    return planNode(context, input, node, await (await registry).get(node.client), request);
  };
  const plans = input.resolved.selected.map(plan);
  const errors = (await Promise.allSettled(plans)).flatMap((result) =>
    result.status === "rejected" ? [result.reason] : [],
  );
  if (errors.length > 1 && errors.every((error) => error instanceof SpinNodeError)) {
    throw new SpinNodeError(
      errors[0]?.code ?? "invalid-usage",
      [...new Set(errors.map(({ message }) => message))].join("\n"),
    );
  }
  return Promise.all(plans);
}

async function planNode(
  context: Context,
  input: PlanInput,
  node: NodeConfig,
  client: Client,
  request: NodeRequest,
): Promise<PlannedNode> {
  const { network, settings, unlistedNodes } = input.resolved;
  const genesis = input.writtenGenesis ?? input.resolved.genesis;
  const { configDir, isOnThisMachine, architectureOf, addressOf } = input.placement;
  const { name, ports } = node;
  const dataDir = join(input.placement.dataDir, name);
  const variables = { ...context.variables, ...request.variables };
  const defaultPlatform = isOnThisMachine ? defaultPlatformIn(variables) : undefined;
  const platform = node.overrides.platform ?? defaultPlatform;

  const launch = await client.launch({
    network,
    node: { ...node, overrides: { ...node.overrides, ...request.overrides } },
    architecture:
      ARCHITECTURES.find((name) => platform && name === architectureIn(platform)) ?? architectureOf(node.host),
    isOnThisMachine,
    machineOf: addressOf,
    configDir,
    dataDir,
    ownConfigFolder: unlistedNodes.includes(name) ? ownConfigFolder(name) : undefined,
    cwd: request.cwd,
    genesisTime: input.writtenGenesis?.genesisTime,
    keyForm: genesis?.validators.length ? keyShape(genesis.validators).keyForm : "dual",
    checkpointSyncUrl: input.checkpointSyncUrl,
    tag: request.tag,
    metrics: request.metrics,
    signal: context.signal,
    variables,
  });
  const inherited =
    isOnThisMachine && launch.program.mode === "binary" ? { ...context.variables, ...request.variables } : {};
  const ownHosts = (): string[] => [
    ...network.nodes.flatMap((each) => [each.host, addressOf(each)]),
    ...(network.tooling ? [network.tooling.host] : []),
  ];
  const spec: ServiceSpec = {
    name,
    role: "node",
    client: node.client,
    host: node.host,
    program: withDefaultPlatform(launch.program, defaultPlatform),
    containerName: containerNameOf(name, settings.prefix),
    args: launch.args,
    env: { ...launch.env, ...noProxyFor({ ...inherited, ...launch.env }, ownHosts) },
    configDir,
    dataDir,
    files: launch.files,
    links: launch.links,
    ports: [
      { port: ports.quic, protocol: "udp", role: "QUIC" },
      { port: ports.api, protocol: "tcp", role: "API" },
      ...(ports.metrics === ports.api ? [] : [{ port: ports.metrics, protocol: "tcp", role: "metrics" } as const]),
      ...launch.extraPorts,
    ],
    cwd: request.cwd,
    coreDumps: request.coreDumps,
    stopSignal: client.stopSignal,
  };
  const { joinsAllSubnets, warnings } = launch;
  return { name, node, client, address: addressOf(node), spec, joinsAllSubnets, warnings };
}

/** An image that spin-node builds is always built for the engine's own platform. */
function withDefaultPlatform(program: Program, platform: string | undefined): Program {
  if (!platform || program.mode !== "docker" || program.buildContext || program.options.platform) return program;
  return { ...program, options: { ...program.options, platform } };
}

/** A dash follows the prefix, unless the prefix already ends in a separator. */
export function containerNameOf(name: string, prefix = ""): string {
  return /^$|[-_.]$/.test(prefix) ? `${prefix}${name}` : `${prefix}-${name}`;
}

/** An aggregator that is not told which subnets to join hears only those of its own validators. */
export function subnetsCoveredBy(network: Network, { node, joinsAllSubnets }: PlannedNode): number[] {
  const offered = aggregatedSubnets(network, node);
  if (joinsAllSubnets) return offered;
  return offered.filter(
    (subnet) => subnet === node.subnet || node.validators.some((index) => index % network.committeeCount === subnet),
  );
}
