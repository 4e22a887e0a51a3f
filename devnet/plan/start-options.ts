import type { ProcessId } from "../../base/processes/process-identity.ts";
import type { DeploymentMode, Generator, PullPolicy, RunMode } from "../../config/choices.ts";
import type { Network } from "../../config/network.ts";
import type { Profile } from "../../config/profiles.ts";
import type { KeyRequest } from "../../genesis/keys/make/request.ts";

/** Settings for the whole network. Later commands take them from the run record, until there is a new genesis. */
export interface NetworkSettings {
  /** Absolute; the network folder's own file when absent. */
  readonly configFile?: string;
  readonly subnets?: number;
  readonly profile?: Profile;
  readonly keyLife?: string;
  readonly deploymentMode?: DeploymentMode;
  /** What `--aggregator` named. */
  readonly aggregators?: readonly string[];
  /** Put in front of container names. */
  readonly prefix?: string;
  /** The label of `--network`; the folder's name when absent. */
  readonly name?: string;
  /** For remote hosts: the private key's absolute path, whether to log in as root, and the network's folder there. */
  readonly sshKey?: string;
  readonly useRoot?: boolean;
  readonly remoteDir?: string;
}

/** Options for the nodes' command lines. They are recorded for each node, so that a restart repeats them. */
export interface LaunchChoices {
  readonly mode?: RunMode;
  /** By client or node name. */
  readonly image?: Readonly<Record<string, string>>;
  readonly binary?: Readonly<Record<string, string>>;
  readonly tag?: string;
  /** "all", nodes or clients. */
  readonly coreDumps?: readonly string[];
  /** Absolute folders with plugins. */
  readonly clientDirs?: readonly string[];
  readonly metrics?: boolean;
}

export interface GenesisOptions {
  readonly generator?: Generator;
  /** Seconds from now to the genesis time. With "auto", the runner estimates what the start needs. */
  readonly offset?: number | "auto";
  /** A fixed genesis time, in place of now plus the offset. */
  readonly genesisTime?: number;
  readonly pull?: PullPolicy;
  /** It takes the network, because by default only local networks use the key cache. */
  keys?(network: Network): Partial<KeyRequest>;
}

export interface RemoteOptions {
  /** Asks the user before a chain on remote hosts is deleted. Without this function, the answer is yes. */
  confirm?(question: string): Promise<boolean>;
  /** Report Ansible's own output. */
  readonly verbose?: boolean;
}

export interface StartOptions extends GenesisOptions, RemoteOptions {
  /** Names, or "all". */
  readonly nodes: readonly string[];
  readonly settings: NetworkSettings;
  readonly choices: LaunchChoices;
  readonly generateGenesis?: boolean;
  /** Refuse to start while any node of the folder runs. Otherwise a new genesis replaces the selected nodes. */
  readonly needsIdleFolder?: boolean;
  readonly cleanData?: boolean;
  /** The nodes may be running: end them first. The genesis and the aggregators stay. */
  readonly isRestart?: boolean;
  /** Sync from a checkpoint: that of `checkpointSyncUrl`, else that of the best running node. */
  readonly fromCheckpoint?: boolean;
  readonly checkpointSyncUrl?: string;
  /** Old name to new name, for `--replace-with`. `nodes` holds the old ones. */
  readonly renames?: ReadonlyMap<string, string>;
  /** A node that cannot start fails the whole start. */
  readonly strict: boolean;
  /** The nodes end when this process ends. "none": they run until stopped. "unchanged": as before the restart. */
  readonly owner: ProcessId | "none" | "unchanged";
  /** The sidecars to start, unless they run already. */
  readonly sidecars?: SidecarChoices;
}

export interface SidecarChoices {
  readonly checkpointServer: boolean;
  readonly explorer: boolean;
  readonly metrics: boolean;
}
