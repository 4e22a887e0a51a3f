import { readFileSync } from "node:fs";
import { templateFile } from "../../../../base/package-paths.ts";

/** How the packets of a running node can be recognized. */
export interface Sender {
  /** They cover the sockets that it opens later. `path` is below /sys/fs/cgroup. */
  readonly cgroups: { readonly level: number; readonly path: string }[];
  /** The sockets that it has now. */
  readonly sockets: { readonly protocol: "udp" | "tcp"; readonly port: number; readonly remotePort: number }[];
  /** This machine's firewall does not see its packets. */
  isInOtherNamespace?: boolean;
}

export type Senders = ReadonlyMap<string, Sender>;

export const sendersScript = (): string => readFileSync(templateFile("find-senders.sh"), "utf8");

/** Reads the script's output. A node whose processes were not found is left out. */
export function parseSenders(output: string): Senders {
  const senders = new Map<string, Sender>();
  for (const line of output.split("\n")) {
    const [, name = "", kind, first = "", rest = ""] = /^(\S+) (\S+) *(\S*) *(.*)/.exec(line) ?? [];
    if (kind === "found") senders.set(name, { cgroups: [], sockets: [] });
    const sender = senders.get(name);
    if (!sender) continue;
    if (kind === "other-namespace") sender.isInOtherNamespace = true;
    // nft has no way to write a quote inside a string.
    if (kind === "cgroup" && !rest.includes('"')) sender.cgroups.push({ level: Number(first), path: rest });
    if (kind === "udp" || kind === "tcp") {
      sender.sockets.push({ protocol: kind, port: Number.parseInt(first, 16), remotePort: Number.parseInt(rest, 16) });
    }
  }
  return senders;
}
