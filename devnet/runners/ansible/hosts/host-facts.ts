import type { Architecture } from "../../../../client-cmds/launch.ts";
import { LABELS } from "../../../docker/container-config.ts";
import type { KnownImage } from "../../../docker/pull-policy.ts";
import type { ServiceState } from "../../../state/observed.ts";
import type { Host } from "../../../state/record-types.ts";
import { type Answers, callAgent, onEachHost } from "./agent-call.ts";
import type { Link } from "./ssh.ts";

/** On a host, `LABELS.network` holds the network's folder there, so any controller finds what another started. */
export const REMOTE_LABELS = {
  ...LABELS,
  name: "spin-node.network-name",
  role: "spin-node.role",
  ports: "spin-node.ports",
  fingerprint: "spin-node.fingerprint",
} as const;

/** A container or a systemd unit that carries the network's label. */
export interface FoundService extends ServiceState {
  readonly name: string;
  /** A container's id, or a unit's name. */
  readonly id: string;
  readonly labels: Readonly<Record<string, string | undefined>>;
  readonly image?: string;
}

/** What the role's survey.py reports. */
export interface HostFacts {
  readonly machineId: string;
  /** As `uname -m` says it. */
  readonly processor: string;
  readonly python: string;
  readonly needsSudo: boolean;
  readonly hasSystemd: boolean;
  readonly freeBytes: number;
  /** The names in the network's folder. */
  readonly entries: readonly string[];
  /** The SHA-256 of each shipped file, by its path in that folder. */
  readonly files: Readonly<Record<string, string>>;
  /** The genesis root in each data folder's marker file. It is empty for a folder that another launcher made. */
  readonly stamps: Readonly<Record<string, string>>;
  readonly services: readonly FoundService[];
  /** Such as `9001/udp`. */
  readonly ports: readonly string[];
  /** `owners` has the network of each container, by name. It is empty for a container that spin-node did not start. */
  readonly docker: {
    readonly owners: Readonly<Record<string, string>>;
    readonly images: readonly (KnownImage & { readonly RepoTags: readonly string[] })[];
  } | null;
  /** The network of each of our units. */
  readonly units: Readonly<Record<string, string>>;
}

/** Changes nothing. Hashing the keys takes a while, so only a start asks for `files`. */
export function readHostFacts(link: Link, host: Host, withFiles: boolean): Promise<HostFacts> {
  return callAgent(link, host, "survey", { withFiles });
}

export function readFactsOfHosts(link: Link, hosts: readonly Host[], withFiles: boolean): Promise<Answers<HostFacts>> {
  return onEachHost(hosts, (host) => readHostFacts(link, host, withFiles));
}

export function architectureOf({ processor }: HostFacts): Architecture {
  return ["aarch64", "arm64"].includes(processor) ? "arm64" : "amd64";
}

export const isNode = (service: FoundService): boolean => service.labels[REMOTE_LABELS.role] === "node";

/** The name of another network that runs in the same folder of the host. */
export function otherNetworkOn({ services }: HostFacts, ownNames: readonly (string | undefined)[]): string | undefined {
  return services.map(({ labels }) => labels[REMOTE_LABELS.name]).find((name) => !ownNames.includes(name));
}
