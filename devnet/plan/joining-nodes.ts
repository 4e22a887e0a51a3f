import { loadNetwork } from "../../config/load.ts";
import type { Network, NodeConfig } from "../../config/network.ts";
import { selectNodes } from "../../config/nodes/select.ts";

export interface Invitation {
  readonly file: string;
  readonly names: readonly string[];
}

export interface Joined {
  readonly network: Network;
  /** The file of each guest, by name. */
  readonly guestFiles: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

/**
 * Adds nodes from other config files to a network whose genesis exists. The genesis gives out validators by name, so a
 * guest takes the place and the validators of the node of its name, and has none otherwise.
 */
export async function withGuests(network: Network, invitations: readonly Invitation[]): Promise<Joined> {
  const nodes = new Map<string, NodeConfig>(network.nodes.map((node) => [node.name, node]));
  const guestFiles = new Map<string, string>();
  const warnings: string[] = [];
  for (const { file, names } of invitations) {
    for (const guest of selectNodes((await loadNetwork(file)).nodes, names)) {
      const { validators = [], subnet = 0, subnetLabel } = nodes.get(guest.name) ?? {};
      if (validators.length === 0 && guest.validators.length > 0) {
        warnings.push(`The genesis has no validators for ${guest.name}, so it only follows the chain.`);
      }
      nodes.set(guest.name, { ...guest, validators, subnet, subnetLabel });
      guestFiles.set(guest.name, file);
    }
  }
  return { network: { ...network, nodes: [...nodes.values()] }, guestFiles, warnings };
}
