import type { Architecture } from "../../../../client-cmds/launch.ts";
import { LABELS } from "../../../docker/container-config.ts";
import type { KnownImage } from "../../../docker/pull-policy.ts";
import type { ServiceState } from "../../../state/observed.ts";
import type { Host } from "../../../state/record.ts";
import { type Answers, ask, askEach } from "./agent-call.ts";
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
  readonly labels: Readonly<Record<string, string | undefined>>;
}

/** What the role's survey.py reports. */
export interface Survey {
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
  /** The genesis root of each data folder; empty for one that another launcher made. */
  readonly stamps: Readonly<Record<string, string>>;
  readonly services: readonly FoundService[];
  /** Such as `9001/udp`. */
  readonly ports: readonly string[];
  /** `owners` has the network of every container, by its name; empty for a stranger's. */
  readonly docker: {
    readonly owners: Readonly<Record<string, string>>;
    readonly images: readonly (KnownImage & { readonly RepoTags: readonly string[] })[];
  } | null;
  /** The network of each of our units. */
  readonly units: Readonly<Record<string, string>>;
}

/** Changes nothing. Hashing the keys takes a while, so only a start asks for `files`. */
export function surveyHost(link: Link, host: Host, withFiles: boolean): Promise<Survey> {
  return ask(link, host, "survey", { withFiles });
}

export function surveyHosts(link: Link, hosts: readonly Host[], withFiles: boolean): Promise<Answers<Survey>> {
  return askEach(hosts, (host) => surveyHost(link, host, withFiles));
}

export function architectureOf({ processor }: Survey): Architecture {
  return ["aarch64", "arm64"].includes(processor) ? "arm64" : "amd64";
}

export const isNode = (service: FoundService): boolean => service.labels[REMOTE_LABELS.role] === "node";

/** The name of another network that runs in the same folder of the host. */
export function rivalNetwork({ services }: Survey, ownNames: readonly (string | undefined)[]): string | undefined {
  return services.map(({ labels }) => labels[REMOTE_LABELS.name]).find((name) => !ownNames.includes(name));
}
