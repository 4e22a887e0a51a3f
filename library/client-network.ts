import { mkdirSync, writeFileSync } from "node:fs";
import { SpinNodeError } from "../base/errors.ts";
import { loadClients } from "../client-cmds/registry.ts";
import { countNodes, parseClients } from "../config/nodes/client-list.ts";
import { starterConfig, starterSettings } from "../config/render/starter.ts";
import type { Context } from "../devnet/context.ts";
import { reservePorts } from "./reserve-ports.ts";
import type { DevnetOptions } from "./types.ts";

/**
 * Writes the config of a network that is given as a list of clients, and returns a function that releases its ports.
 * For subnets it writes the rows itself, since the ports that clones would get are not reserved.
 */
export async function writeClientNetwork({ layout, cwd }: Context, options: DevnetOptions): Promise<() => void> {
  const { clients: entries = [], clientDirs, subnets = 1, profile } = options;
  const listed = parseClients(entries);
  if (listed.length === 0) throw new SpinNodeError("invalid-usage", 'Name at least one client, as in ["sim:4"].');
  const isSingle = (name: string): boolean => countNodes(listed.filter(({ client }) => client === name)) === 1;
  const clients = listed.map(({ client, count }) => ({ client, count: isSingle(client) ? subnets : count }));
  const registry = await loadClients({ networkDir: layout.networkDir, cwd, extraDirs: clientDirs });
  const modules = await Promise.all(clients.map(({ client }) => registry.get(client)));
  const config = {
    ...starterSettings(modules, profile),
    ...(subnets > 1 && { attestation_committee_count: subnets }),
    ...options.config,
  };
  const { ports, release } = await reservePorts(3 * countNodes(clients));
  try {
    mkdirSync(layout.genesisDir, { recursive: true });
    writeFileSync(layout.configFile, starterConfig({ clients, ports, config }), { mode: 0o600 });
  } catch (error) {
    release();
    throw error;
  }
  return release;
}
