import type { RunMode } from "../config/choices.ts";
import type { KeyForm } from "../config/file-names.ts";
import type { LogFormat } from "../config/log-format.ts";
import type { Network, NodeConfig } from "../config/network.ts";
import type { ApiDeviations } from "../config/node-api.ts";
import type { Architecture, DockerOptions, Port, ShadowNeeds, StopSignal, Variables } from "./define-client.ts";

/** A built-in module or a plugin of either form, as the planner sees it. */
export interface Client {
  readonly name: string;
  /** "built-in", or the plugin's path. */
  readonly origin: string;
  readonly overridesBuiltIn: boolean;
  /** Whether it is the stand-in, which cannot peer with real clients. */
  readonly isStandIn: boolean;
  /** Whether its host needs every validator's signing keys, rather than its own. */
  readonly needsAllKeys: boolean;
  /** How long a restart waits between the stop and the start. */
  readonly rejoinSeconds: number;
  readonly stopSignal?: StopSignal;
  readonly api: ApiDeviations;
  readonly logs?: LogFormat;
  readonly shadow: ShadowNeeds;
  /** Throws a usage error when the client cannot do what is asked: no image for the profile, another slot time. */
  launch(request: LaunchRequest): Promise<Launch>;
}

export type { Architecture, DockerOptions, Port };

export interface LaunchRequest {
  readonly network: Network;
  /** Its `overrides` already hold the command line's `--mode`, `--image` and `--binary`. */
  readonly node: NodeConfig;
  readonly architecture: Architecture;
  /** Whether the node's folders and binaries are this machine's. */
  readonly isOnThisMachine: boolean;
  /** Nodes with the same answer share their ports. */
  machineOf(node: NodeConfig): string;
  /** The copy of the genesis folder that nodes read, as a path on the node's host. A container has it at `/config`. */
  readonly configDir: string;
  /** Where shell plugins find the genesis files when `configDir` is on a remote host or not filled yet. Default: beside the config. */
  readonly genesisDir?: string;
  /** The node's own folder, named as the node, as a path on its host. A container has it at `/data`. */
  readonly dataDir: string;
  /**
   * For a node that is not in `nodes.yaml`: the subfolder of `configDir` with its own `validator-config.yaml`. Clients
   * also look beside that file for `config.yaml`, `validators.yaml` and `annotated_validators.yaml`.
   */
  readonly ownConfigFolder?: string;
  /** The working directory: a relative binary is looked for there, then in the checkout. */
  readonly cwd: string;
  /**
   * Absent while planning: a shell plugin then sees only temporary folders. When it is given, the plugin of a node on
   * this machine sees the real folders and may write to `dataDir`. So fill `configDir` and clean `dataDir` first.
   */
  readonly genesisTime?: number;
  readonly keyForm: KeyForm;
  readonly checkpointSyncUrl?: string;
  /** Replaces the tag of the client's own image. */
  readonly tag?: string;
  readonly metrics: boolean;
  /** The caller's environment, for the per-client variables. */
  readonly variables: Variables;
  /** Ends a shell plugin that is still running. */
  readonly signal?: AbortSignal;
}

/** How to run one node, with every override applied. */
export interface Launch {
  readonly program: Program;
  readonly args: readonly string[];
  /** Includes the `HASH_SIG_*` variables. */
  readonly env: Readonly<Record<string, string>>;
  /** Text to write before the start, by path inside the node's data folder. */
  readonly files: Readonly<Record<string, string>>;
  /** The targets of symbolic links to make, by path inside the node's data folder. */
  readonly links?: Readonly<Record<string, string>>;
  /** Ports that it binds besides the row's. */
  readonly extraPorts: readonly Port[];
  /** Whether it joins every subnet as an aggregator, rather than only those of its own validators. */
  readonly joinsAllSubnets: boolean;
  readonly warnings: readonly string[];
}

export type Program = BinaryProgram | ContainerProgram;

export interface BinaryProgram {
  readonly mode: Extract<RunMode, "binary">;
  /** An absolute path, or a bare name to find on `PATH`. */
  readonly command: string;
}

export interface ContainerProgram {
  readonly mode: Extract<RunMode, "docker">;
  readonly image: string;
  /** A folder with a Dockerfile: the image is built from it when missing, and never pulled. */
  readonly buildContext?: string;
  readonly options: DockerOptions;
}
