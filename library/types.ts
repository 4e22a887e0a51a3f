/// <reference lib="esnext.disposable" preserve="true" />
// The library's public types. They name no internal type, so that no internal change can alter them.

import type { Profile } from "../config/profiles.ts";

export interface NetworkOptions {
  /** Run this many attestation subnets, with a node of each client in each. */
  readonly subnets?: number;
  readonly profile?: Profile;
}

export interface Abortable {
  readonly signal?: AbortSignal;
}

export interface SharedOptions extends NetworkOptions, Abortable {
  readonly generator?: "auto" | "docker" | "builtin";
  /** Seconds from now to genesis. With "auto", a start chooses them from what it has to do. */
  readonly genesisOffset?: number | "auto";
  /** Makes keys in seconds that sign for only this long, such as "90m", "4h" or "2d". */
  readonly keyLife?: string;
  readonly keyCache?: boolean;
  readonly pull?: "always" | "missing" | "never";
  /** Reach Docker and nftables through sudo. */
  readonly sudo?: boolean;
  /** Replaces `process.env`, for spin-node's own settings and for the nodes. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Gets what the command line would print. */
  onMessage?(message: string, level: "info" | "warning"): void;
}

export interface Programs {
  /** By client or node name. */
  readonly images?: Readonly<Record<string, string>>;
  readonly binaries?: Readonly<Record<string, string>>;
}

export interface DevnetOptions extends SharedOptions, Programs {
  /** `CLIENT` or `CLIENT:NODES`, for a network in a temporary folder, on free ports. */
  readonly clients?: readonly string[];
  /** With `clients`: fields of the `config:` block of `validator-config.yaml`. */
  readonly config?: Readonly<Record<string, string | number>>;
  /** Instead of `clients`: a folder with `genesis/validator-config.yaml`. */
  readonly networkDir?: string;
  readonly mode?: "docker" | "binary";
  /** Folders with client plugins. */
  readonly clientDirs?: readonly string[];
  readonly aggregators?: readonly string[];
  /** Also run the checkpoint server, with its page and the timeline's recorder, on a free port. */
  readonly checkpointServer?: boolean;
}

/** A name, several, or "all". */
export type Nodes = string | readonly string[];

export interface WaitOptions extends Abortable {
  /** By default, one past the highest that a node has finalized so far. */
  readonly slot?: number;
  /** By default, all but those that were paused or killed. */
  readonly nodes?: Nodes;
  readonly timeoutMs?: number;
}

export interface RestartOptions extends Programs, Abortable {
  /** One node at a time, waiting for each to catch up. */
  readonly rolling?: boolean;
  /** Wipe the nodes' data, and sync from the best running node's finalized state. */
  readonly fromCheckpoint?: boolean;
}

export interface LogOptions extends Abortable {
  /** Only the last so many lines of each stream. */
  readonly tail?: number;
}

export interface Devnet extends AsyncDisposable {
  readonly networkDir: string;
  readonly genesis: Genesis;
  readonly nodes: readonly DevnetNode[];
  readonly checkpointServerUrl?: string;
  status(options?: Abortable): Promise<Status>;
  waitForFinality(options?: WaitOptions): Promise<Status>;
  pause(nodes: Nodes, options?: Abortable): Promise<void>;
  resume(nodes: Nodes, options?: Abortable): Promise<void>;
  kill(nodes: Nodes, options?: Abortable): Promise<void>;
  restart(nodes: Nodes, options?: RestartOptions): Promise<void>;
  /** The nodes that no group names form one more group. */
  partition(groups: readonly Nodes[], options?: Abortable): Promise<void>;
  heal(options?: Abortable): Promise<void>;
  /** One node's stdout, then its stderr. */
  logs(node: string, options?: LogOptions): Promise<string>;
  /** Writes the archive of `spin-node bundle`. */
  bundle(file: string, options?: Abortable): Promise<void>;
  /** Ends the nodes, undoes the faults, and removes a temporary folder. It may be called again. */
  stop(): Promise<void>;
}

export interface NodeSummary {
  readonly name: string;
  readonly client: string;
  /** Validator indices. */
  readonly validators: readonly number[];
  readonly subnet: number;
  readonly isAggregator: boolean;
}

export interface DevnetNode extends NodeSummary {
  /** An origin such as `http://127.0.0.1:5051`. */
  readonly apiUrl: string;
  readonly metricsUrl: string;
}

export interface Checkpoint {
  readonly slot: number;
  readonly root: string | null;
}

/** What `spin-node status --json` prints. `null` is unknown, which is not zero. */
export interface Status {
  readonly slot: number;
  readonly head: Checkpoint;
  readonly justified: Checkpoint;
  readonly finalized: Checkpoint;
  readonly quorum: { readonly online: number; readonly needed: number; readonly total: number };
  readonly nodes: readonly (NodeSummary & {
    readonly state: string;
    readonly isStopped: boolean;
    readonly head: number | null;
    readonly justified: number | null;
    readonly finalized: number | null;
    readonly peers: number | null;
    readonly headRoot: string | null;
    readonly finalizedRoot: string | null;
    readonly host: string | null;
    /** Its image, or the path of its binary. */
    readonly runs: string | null;
    readonly uptimeSeconds: number | null;
    readonly restarts: number | null;
    readonly lastExit: string | null;
    /** 100 is one core. */
    readonly cpuPercent: number | null;
    readonly memoryBytes: number | null;
  })[];
  readonly findings: readonly {
    readonly code: string;
    readonly severity: "info" | "warning" | "error";
    readonly nodes: readonly string[];
    /** `cause` and `fix`, joined. */
    readonly message: string;
    readonly cause: string;
    readonly fix: string;
  }[];
}

export interface Network {
  readonly file: string;
  readonly profile: string;
  readonly subnets: number;
  readonly validatorCount: number;
  readonly nodes: readonly (NodeSummary & {
    readonly host: string;
    readonly ports: { readonly quic: number; readonly api: number; readonly metrics: number };
  })[];
  /** Each is `file:line: message`. */
  readonly warnings: readonly string[];
}

export interface GenesisOptions extends SharedOptions {
  readonly networkDir: string;
  /** Unix seconds, instead of now plus the offset. */
  readonly genesisTime?: number;
  /** Makes reproducible keys; for tests only. */
  readonly seed?: Uint8Array;
}

export interface Genesis {
  /** Unix seconds. */
  readonly genesisTime: number;
  readonly stateRoot: string;
  readonly blockRoot: string;
  readonly validatorCount: number;
}
