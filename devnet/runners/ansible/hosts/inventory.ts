import { shellLine } from "../../../../base/wording.ts";
import type { Host } from "../../../state/record-types.ts";
import { type Link, sshOptions } from "./ssh.ts";

export interface InventoryEntry {
  readonly host: Host;
  /** Known, so that Ansible need not look for it. */
  readonly python: string;
  /** Whether the login is not root's. */
  readonly needsSudo: boolean;
  /** The input of the role's module. */
  readonly job?: object;
  /** A local file with the keys and binaries that the host lacks. */
  readonly parcel?: string;
  readonly packages?: readonly string[];
}

type Value = string | boolean | readonly string[] | undefined;

/** `!unsafe` keeps Jinja from expanding the text. */
function yamlValue(value: Value): string {
  if (typeof value === "object") return `[${value.map(yamlValue).join(", ")}]`;
  return `${typeof value === "string" ? "!unsafe " : ""}${JSON.stringify(value)}`;
}

/** Made anew for each run, so it never outlives the config. */
export async function renderInventory(
  link: Link,
  entries: readonly InventoryEntry[],
): Promise<{ text: string; hostNamed(name: string): Host }> {
  const hosts = new Map<string, Host>();
  const render = async (entry: InventoryEntry): Promise<string[]> => {
    const { host } = entry;
    // Ansible reads a colon as a port and brackets as a range, and warns of a host that is named as a group.
    let name = host.name.replaceAll(/[^\w.-]/g, "_");
    while (hosts.has(name) || ["all", "ungrouped"].includes(name)) name += "_";
    hosts.set(name, host);
    const variables: Record<string, Value> = {
      ansible_connection: host.isLocal ? "local" : "ssh",
      ansible_host: host.address,
      ansible_ssh_args: host.isLocal ? undefined : shellLine(await sshOptions(link, host)),
      ansible_python_interpreter: entry.python,
      ansible_become: entry.needsSudo,
      spin_node_root: link.fleet.root,
      spin_node_job:
        entry.job && Buffer.from(JSON.stringify({ root: link.fleet.root, ...entry.job })).toString("base64"),
      spin_node_parcel: entry.parcel,
      spin_node_packages: entry.packages,
    };
    const given = Object.entries(variables).filter(([, value]) => value !== undefined);
    return [`    "${name}":`, ...given.map(([key, value]) => `      ${key}: ${yamlValue(value)}`)];
  };
  const lines = (await Promise.all(entries.map(render))).flat();
  return { text: ["all:", "  hosts:", ...lines, ""].join("\n"), hostNamed: (name) => hosts.get(name) as Host };
}
