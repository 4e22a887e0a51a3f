import { join } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { silentReporter } from "../base/reporter.ts";
import { didYouMean } from "../base/suggest.ts";
import type { LaunchRequest, Program } from "../client-cmds/launch.ts";
import { type ClientRegistry, loadClients } from "../client-cmds/registry.ts";
import { mixedGenerationsWarning } from "../client-cmds/support/generations.ts";
import type { Network, NodeConfig } from "../config/network.ts";
import type { Layout } from "../devnet/context.ts";
import { RUNNERS } from "../devnet/runners/table.ts";

export interface ClientFinding {
  readonly severity: "error" | "warning";
  readonly node: NodeConfig;
  readonly message: string;
}

/** The clients that a command's `--client-cmds` and network folder give. */
export function clientsFor({ networkDir }: Layout, flags: { clientCmds?: readonly string[] }): Promise<ClientRegistry> {
  return loadClients({ networkDir, cwd: process.cwd(), extraDirs: flags.clientCmds });
}

/** The errors and warnings of the clients' modules for a network, without repeats. */
export async function checkClients(
  network: Network,
  registry: ClientRegistry,
  layout: Layout,
): Promise<ClientFinding[]> {
  const findings = new Map<string, ClientFinding>();
  const report = (severity: ClientFinding["severity"], node: NodeConfig, message: string): void => {
    if (!findings.has(message)) findings.set(message, { severity, node, message });
  };
  // After an error, skip other nodes with the same client and overrides. Do the same for shell plugins, which are slow.
  const skipped = new Set<string>();
  const firstOfKind = new Map<boolean, NodeConfig>();
  const programs: { name: string; program: Program }[] = [];
  for (const node of network.nodes) {
    const kind = JSON.stringify([node.client, node.overrides]);
    if (skipped.has(kind)) continue;
    skipped.add(kind);
    if (!registry.has(node.client)) {
      report("warning", node, missingModuleWarning(node, registry));
      continue;
    }
    try {
      const client = await registry.get(node.client);
      if (!firstOfKind.has(client.isStandIn)) firstOfKind.set(client.isStandIn, node);
      const { warnings, program } = await client.launch(requestFor(network, node, layout));
      programs.push({ name: node.name, program });
      for (const message of warnings) report("warning", node, message);
      if (!client.origin.endsWith(".sh")) skipped.delete(kind);
    } catch (error) {
      if (!(error instanceof SpinNodeError)) throw error;
      report("error", node, error.message);
    }
  }
  const [standIn, real] = [firstOfKind.get(true), firstOfKind.get(false)];
  if (standIn && real) {
    const message = `${standIn.name} is a stand-in, and cannot peer with real clients such as ${real.name}. Use one kind.`;
    report("warning", standIn, message);
  }
  const mixed = mixedGenerationsWarning(programs);
  if (mixed && real) report("warning", real, mixed);
  return [...findings.values()];
}

function missingModuleWarning({ client, name }: NodeConfig, registry: ClientRegistry): string {
  const cause = `The client "${client}" has no module, so ${name} cannot start.`;
  const fix = `Add client-cmds/${client}-cmd.ts or ${client}-cmd.sh to the network folder.`;
  return `${cause}${didYouMean(client, registry.names())} ${fix}`;
}

function requestFor(network: Network, node: NodeConfig, layout: Layout): LaunchRequest {
  const context = { layout, cwd: process.cwd(), variables: process.env, reporter: silentReporter };
  const { isOnThisMachine, addressOf, architectureOf } = RUNNERS[network.deploymentMode](context).place({});
  return {
    network,
    node,
    isOnThisMachine,
    machineOf: addressOf,
    architecture: architectureOf(node.host),
    configDir: layout.stagedDir,
    dataDir: join(layout.dataDir, node.name),
    cwd: process.cwd(),
    keyForm: "dual",
    metrics: false,
    variables: process.env,
  };
}
