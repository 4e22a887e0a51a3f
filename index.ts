// Plugins import this file too, so everything but the types loads on first use.
import type { Devnet, DevnetOptions, Genesis, GenesisOptions, Network, NetworkOptions } from "./library/types.ts";

export { type ErrorCode, SpinNodeError } from "./base/errors.ts";
export { type Argument, type ClientDefinition, type ClientNode, defineClient } from "./client-cmds/define-client.ts";
export type {
  Devnet,
  DevnetNode,
  DevnetOptions,
  Genesis,
  GenesisOptions,
  Network,
  NetworkOptions,
  Status,
} from "./library/types.ts";

/** Starts a network on a new genesis, and resolves when its nodes answer. They end with this process at the latest. */
export async function startDevnet(options: DevnetOptions): Promise<Devnet> {
  return (await import("./library/start.ts")).startDevnet(options, process.env);
}

/** Reads and checks a network folder's config, or a config file. */
export async function loadNetwork(path: string, options?: NetworkOptions): Promise<Network> {
  return (await import("./library/network.ts")).describeNetwork(path, options);
}

/** Writes a network folder's genesis files, and any keys that are missing. It starts nothing. */
export async function generateGenesis(options: GenesisOptions): Promise<Genesis> {
  return (await import("./library/genesis.ts")).generateGenesis(options, process.env);
}
