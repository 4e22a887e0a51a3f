import { join } from "node:path";
import type { LaunchRequest } from "../client-cmds/launch.ts";
import type { ClientRegistry } from "../client-cmds/registry.ts";
import { SpinNodeError } from "../config/errors.ts";
import type { Network, NodeConfig } from "../config/network.ts";
import { didYouMean } from "../config/suggest.ts";
import type { Layout } from "../devnet/layout.ts";

export interface ClientFinding {
  readonly severity: "error" | "warning";
  readonly node: NodeConfig;
  readonly message: string;
}

/** What the clients' modules have against a network. Nodes of one client with the same overrides are asked for once. */
export async function checkClients(
  network: Network,
  registry: ClientRegistry,
  layout: Layout,
): Promise<ClientFinding[]> {
  const kinds = new Map(
    network.nodes.toReversed().map((node) => [JSON.stringify([node.client, node.overrides]), node]),
  );
  const asked = new Set(kinds.values());
  const findings: ClientFinding[] = [];
  const firstOfKind = new Map<boolean, NodeConfig>();
  for (const node of network.nodes.filter((node) => asked.has(node))) {
    if (!registry.has(node.client)) {
      const fix = `Add client-cmds/${node.client}-cmd.ts or ${node.client}-cmd.sh to the network folder.`;
      const cause = `The client "${node.client}" has no module, so ${node.name} cannot start.`;
      findings.push({
        severity: "warning",
        node,
        message: `${cause}${didYouMean(node.client, registry.names())} ${fix}`,
      });
      continue;
    }
    try {
      const client = await registry.get(node.client);
      if (!firstOfKind.has(client.isStandIn)) firstOfKind.set(client.isStandIn, node);
      const { warnings } = await client.launch(requestFor(network, node, layout));
      findings.push(...warnings.map((message) => ({ severity: "warning" as const, node, message })));
    } catch (error) {
      if (!(error instanceof SpinNodeError)) throw error;
      findings.push({ severity: "error", node, message: error.message });
    }
  }
  const [standIn, real] = [firstOfKind.get(true), firstOfKind.get(false)];
  if (standIn && real) {
    const message = `${standIn.name} is a stand-in, and cannot peer with real clients such as ${real.name}. Use one kind.`;
    findings.push({ severity: "warning", node: standIn, message });
  }
  return findings;
}

function requestFor(network: Network, node: NodeConfig, layout: Layout): LaunchRequest {
  return {
    network,
    node,
    architecture: network.deploymentMode === "local" && process.arch === "arm64" ? "arm64" : "amd64",
    configDir: layout.stagedDir,
    dataDir: join(layout.dataDir, node.name),
    cwd: process.cwd(),
    keyForm: "dual",
    metrics: false,
    variables: process.env,
  };
}
