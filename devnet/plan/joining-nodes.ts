import { loadNetwork } from "../../config/load.ts";
import type { Network, NodeConfig } from "../../config/network.ts";
import { selectNodes } from "../../config/nodes/select.ts";

export interface JoiningFile {
  readonly file: string;
  readonly names: readonly string[];
}

export interface Joined {
  readonly network: Network;
  /** The config file of each joining node, by name. */
  readonly joiningFileOf: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

/**
 * Adds nodes from other config files to a network whose genesis exists. The genesis assigns validators by node name,
 * so a joining node gets the validators of the node with the same name, if there is one.
 */
export async function withJoiningNodes(network: Network, joiningFiles: readonly JoiningFile[]): Promise<Joined> {
  const nodes = new Map<string, NodeConfig>(network.nodes.map((node) => [node.name, node]));
  const joiningFileOf = new Map<string, string>();
  const warnings: string[] = [];
  for (const { file, names } of joiningFiles) {
    for (const joining of selectNodes((await loadNetwork(file)).nodes, names)) {
      const { validators = [], subnet = 0, subnetLabel } = nodes.get(joining.name) ?? {};
      if (validators.length === 0 && joining.validators.length > 0) {
        warnings.push(`The genesis has no validators for ${joining.name}, so it only follows the chain.`);
      }
      nodes.set(joining.name, { ...joining, validators, subnet, subnetLabel });
      joiningFileOf.set(joining.name, file);
    }
  }
  return { network: { ...network, nodes: [...nodes.values()] }, joiningFileOf, warnings };
}
