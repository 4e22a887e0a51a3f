import type { DeploymentMode, Generator, KeyScheme, RunMode, Shuffle } from "./choices.ts";
import type { Profile } from "./profiles.ts";

/** A checked `validator-config.yaml`, with subnets expanded and defaults filled in. */
export interface Network {
  /** Absolute path of the user's file. */
  readonly file: string;
  readonly shuffle: Shuffle;
  readonly deploymentMode: DeploymentMode;
  readonly profile: Profile;
  readonly keyScheme: KeyScheme;
  readonly generator: Generator;
  /** log2 of the number of slots that a key can sign. */
  readonly activeEpoch: number;
  /** Such as `90m`. When it is set, `activeEpoch` follows from it, and the keys may be short ones. */
  readonly keyLife?: string;
  /** Seconds from writing the genesis files to the genesis time. */
  readonly genesisOffset: number;
  readonly secondsPerSlot: number;
  /** Keys to add to `config.yaml`. Each value is YAML. */
  readonly chainConfig?: Readonly<Record<string, string>>;
  readonly committeeCount: number;
  /** Clients get the count as a flag only when the file or `--subnets` states it. */
  readonly isCommitteeCountStated: boolean;
  /** Whether `--subnets` changed what the file says. */
  readonly isExpanded: boolean;
  readonly validatorCount: number;
  readonly nodes: readonly NodeConfig[];
  readonly tooling?: SshLogin & { readonly host: string };
  readonly observability?: { readonly remoteWrite?: string; readonly loki?: string; readonly pushgateway?: string };
  /** Top-level and `config:` fields that only clients read. They reach them unchanged. */
  readonly passthrough: { readonly top: Fields; readonly config: Fields };
  /** The same fields as YAML, quoted as the file had them. In `passthrough`, every scalar is its text. */
  readonly passthroughYaml?: { readonly top: string; readonly config: string };
  readonly warnings: readonly ConfigProblem[];
}

export interface NodeConfig {
  readonly name: string;
  /** The text before the name's first `_`. */
  readonly client: string;
  /** The p2p key: 64 lower-case hex digits. */
  readonly privkey: string;
  /** `enrFields.ip`, else `enrFields.ip6`. */
  readonly host: string;
  readonly enrFields: EnrFields;
  /** A ready-made record, used instead of one signed with `privkey`. */
  readonly enr?: string;
  /** `api` falls back to the row's `httpPort`. */
  readonly ports: { readonly quic: number; readonly metrics: number; readonly api: number; readonly http?: number };
  /** Ascending validator indices; empty for a node with `count: 0`. */
  readonly validators: readonly number[];
  /** The subnet of the first validator, as clients compute it. */
  readonly subnet: number;
  /** The row's `subnet:`, which only groups nodes when aggregators are chosen. */
  readonly subnetLabel?: number;
  /** As the file says, until `chooseAggregators` has run. */
  readonly isAggregator: boolean;
  readonly devnet?: string;
  readonly ssh?: SshLogin;
  /** The `clients:` block's entry, with the row's own keys on top. */
  readonly overrides: Overrides;
  readonly passthrough: Fields;
  readonly passthroughYaml?: string;
}

export interface EnrFields {
  readonly ip?: string;
  readonly ip6?: string;
  readonly quic?: number;
  readonly tcp?: number;
  readonly udp?: number;
  readonly seq?: number;
  /** Any other key, with its value as written. */
  readonly custom: Readonly<Record<string, string>>;
}

export interface Overrides {
  readonly mode?: RunMode;
  readonly image?: string;
  readonly binary?: string;
  /** Added after the client's own arguments. */
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly memoryBytes?: number;
  readonly cpus?: number;
  readonly platform?: string;
  /** The container's user, as `docker run --user` takes it. */
  readonly user?: string;
}

export interface SshLogin {
  readonly host?: string;
  readonly user?: string;
  readonly port?: number;
}

export type Fields = Readonly<Record<string, unknown>>;

export interface ConfigProblem {
  readonly line: number;
  /** Such as `validators[2].enrFields.quic`. */
  readonly path: string;
  /** The cause, then the fix. */
  readonly message: string;
}
