import type { RunMode } from "../config/choices.ts";
import type { LogFormat } from "../config/log-format.ts";
import type { ApiDeviations } from "../config/node-api.ts";
import type { Profile } from "../config/profiles.ts";

/** All that spin-node knows about a client. The same definition serves docker mode, binary mode and Ansible. */
export interface ClientDefinition {
  /** The first part of its nodes' names, and the `<name>` of its file, `<name>-cmd.ts`. */
  readonly name: string;
  /** One image for every profile, or one for each profile that the client supports. */
  readonly images?: string | { readonly [profile in Profile]?: string | Readonly<Record<Architecture, string>> };
  /** Relative to the working directory, else to the checkout. A bare name is looked for on `PATH`. */
  readonly binary?: string;
  /** The default: docker, or binary for a client with no images. */
  readonly mode?: RunMode;
  /** Lets environment variables replace the three fields above. The config and the command line still win. */
  fromVariables?(variables: Variables): { readonly mode?: RunMode; readonly image?: string; readonly binary?: string };
  /** The arguments that follow the image or the binary. */
  args(node: ClientNode): readonly Argument[];
  /** An undefined value is left out. */
  env?(node: ClientNode): Readonly<Record<string, string | number | undefined>>;
  /** Text to write before the start, by path inside `node.dirs.data`. */
  files?(node: ClientNode): Readonly<Record<string, string>>;
  /** Symbolic links to make before the start, by path inside `node.dirs.data`: for files that it expects under other names. */
  links?(node: ClientNode): Readonly<Record<string, string>>;
  /** Ports that it binds besides `node.ports`, so that they are checked too. */
  extraPorts?(node: ClientNode): readonly Port[];
  /** Shown before the start. */
  warnings?(node: ClientNode): readonly (string | Omitted)[];
  readonly docker?: DockerOptions;
  readonly api?: ApiDeviations;
  /** How `triage` reads its log. Without it, levels, repeats and crashes are still found, but not rejected blocks. */
  readonly logs?: LogFormat;
  /** Whether a remote host needs the signing keys of all validators, not only those of its own nodes. */
  readonly needsAllKeys?: boolean;
  /**
   * How long a restart waits between the stop and the start. Set it for a client that exits without closing its
   * connections: peers do not renew its gossip subscriptions until the old connection has timed out.
   */
  readonly rejoinSeconds?: number;
  /** The signal on which it shuts down in good order. The default is SIGTERM. */
  readonly stopSignal?: StopSignal;
  /** The key in `config.yaml` from which it reads the slot time, and the shortest slot that it accepts. */
  readonly slotTime?: { readonly key: (typeof SLOT_TIME_KEYS)[number]; readonly minSeconds?: number };
  /** Whether it gets `node.secondsPerSlot` in another way. With neither field, any slot time but 4 s is refused. */
  readonly anySlotTime?: boolean;
  /** Whether its aggregator joins every subnet, rather than only those of its own validators. */
  readonly joinsAllSubnets?: boolean;
  /** What it needs under the Shadow simulator. */
  readonly shadow?: ShadowNeeds;
}

export const PROOF_STEPS = ["aggregate", "verify", "merge"] as const;
export type ProofStep = (typeof PROOF_STEPS)[number];

/** Arguments that follow all others, and variables. */
interface Additions {
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

export interface ShadowNeeds extends Additions {
  /** It uses Rust's quinn, which needs two socket calls that Shadow lacks. A small preloaded library supplies them. */
  readonly quicPreload?: boolean;
  /** If its usual build does not run there: how to make one that does, as a sentence. */
  readonly specialBuild?: string;
  /** What `--stub-proofs` adds. */
  readonly stubProofs?: Additions;
  /** For `--proof-rates`: the flag that takes each step's rate, in operations a second. */
  readonly rateFlags?: { readonly [step in ProofStep]?: string };
}

/** One word, or a flag with its values. A flag with an undefined value is left out whole. */
export type Argument = string | number | Omitted | readonly (string | number | undefined)[];

/** What `condition && value` gives when the condition fails. It is left out. */
type Omitted = false | "" | null | undefined;

export type Variables = Readonly<Record<string, string | undefined>>;

/** One node of the client. Paths are as the node sees them: under `/config` and `/data` in a container. */
export interface ClientNode {
  readonly name: string;
  readonly mode: RunMode;
  readonly profile: Profile;
  /** The address at which its peers reach it. */
  readonly host: string;
  readonly ports: { readonly quic: number; readonly api: number; readonly metrics: number };
  /** 0 for the first node of this client on its host, then 1, 2…: to choose ports that the config does not give. */
  readonly instance: number;
  readonly dirs: {
    readonly config: string;
    readonly data: string;
    /** `hash-sig-keys/`. */
    readonly keys: string;
    /** Only for a node that is not in `nodes.yaml`: the folder of its own `validator-config.yaml`. */
    readonly ownConfig?: string;
  };
  readonly files: {
    /** `config.yaml`. */
    readonly config: string;
    readonly validators: string;
    readonly annotatedValidators: string;
    readonly validatorConfig: string;
    readonly nodes: string;
    readonly genesisJson: string;
    readonly genesisSsz: string;
    /** Its p2p key, as hex. */
    readonly nodeKey: string;
  };
  /** The indices of its validators, ascending. */
  readonly validators: readonly number[];
  readonly subnet: number;
  readonly isAggregator: boolean;
  /** For an aggregator on a network of several subnets: all of them, as `0,1`. */
  readonly aggregateSubnetIds?: string;
  /** Undefined unless the config or `--subnets` states it. Clients then assume 1. */
  readonly committeeCount?: number;
  /** Of the whole network. */
  readonly validatorCount: number;
  /** Whether a validator has an attester and a proposer key, or one key as in devnets 1 to 3. */
  readonly keyForm: "dual" | "single";
  /** Every row of the network, this node's too. */
  readonly rows: readonly Pick<ClientNode, "name" | "host" | "validators">[];
  /** Unix seconds. 0 while planning and in a dry run, when there is no genesis yet. */
  readonly genesisTime: number;
  readonly secondsPerSlot: number;
  /** The names that the config's `chainConfig` adds to `config.yaml`. */
  readonly addedChainKeys?: readonly string[];
  readonly checkpointSyncUrl?: string;
  /** The row's `devnet`. */
  readonly devnet?: string;
  /** The fields of its row in the config that spin-node itself does not know. */
  readonly fields: Readonly<Record<string, unknown>>;
  /** The environment in which spin-node runs. */
  readonly variables: Variables;
}

export const SLOT_TIME_KEYS = ["MILLISECONDS_PER_SLOT", "SECONDS_PER_SLOT"] as const;
export const STOP_SIGNALS = ["SIGTERM", "SIGINT", "SIGQUIT", "SIGHUP"] as const;
export type StopSignal = (typeof STOP_SIGNALS)[number];

export type Architecture = "amd64" | "arm64";

export interface Port {
  readonly port: number;
  readonly protocol: "tcp" | "udp";
  /** What it is for, as a message would say it: "QUIC", "API", "metrics". */
  readonly role: string;
}

/** The options of `docker run` that a client may ask for. */
export interface DockerOptions {
  readonly securityOpt?: readonly string[];
  readonly platform?: string;
  readonly user?: string;
  readonly entrypoint?: string;
  readonly workdir?: string;
  readonly init?: boolean;
  readonly privileged?: boolean;
  readonly pid?: string;
  readonly capAdd?: readonly string[];
  /** `HOST:CONTAINER[:ro]`. */
  readonly volumes?: readonly string[];
  /** `NAME:ADDRESS`. */
  readonly addHosts?: readonly string[];
  readonly ulimits?: readonly { readonly name: string; readonly soft: number; readonly hard: number }[];
  readonly memoryBytes?: number;
  readonly memorySwapBytes?: number;
  readonly shmBytes?: number;
  readonly cpus?: number;
  readonly cpusetCpus?: string;
}

/** Types a client module: `export default defineClient({ … })`. */
export function defineClient(definition: ClientDefinition): ClientDefinition {
  return definition;
}
