import type { ProcessId } from "../../base/processes/process-identity.ts";
import type { DeploymentMode } from "../../config/choices.ts";
import type { MonitoredNetwork, MonitoredNode } from "../../monitor/target.ts";
import type { EngineAddress, Variables } from "../context.ts";
import type { NodeRequest } from "../plan/node-request.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { NetworkSettings } from "../plan/start-options.ts";
import type { FolderIdentity } from "./folder-identity.ts";
import type { FormatDifference, RECORD_VERSION } from "./record-format.ts";
/** What was started from a network folder. Commands change it only while they hold the run lock. */
export interface RunRecord {
  readonly version: typeof RECORD_VERSION;
  readonly deployment: DeploymentMode;
  readonly settings: NetworkSettings;
  readonly chain: Omit<MonitoredNetwork, "nodes" | "partition" | "inspect" | "historyFile">;
  /** Every node of the network, started or not. */
  readonly nodes: readonly RecordedNode[];
  /** The nodes and sidecars that were started and not stopped since. They may have ended. */
  readonly services: readonly ServiceRecord[];
  /** The folder that wrote this record. */
  readonly folder?: FolderIdentity;
  readonly engine?: EngineAddress;
  /** Present when the services run on remote hosts. */
  readonly remote?: Fleet;
  readonly partition?: MonitoredNetwork["partition"];
  /** The rules were made through sudo, so they must be removed that way. */
  readonly partitionWithSudo?: boolean;
  /** The nftables table on this machine. Release 0.1.0 did not record it, and named it for the folder's path. */
  readonly partitionTable?: string;
}

export interface RecordedNode
  extends Omit<MonitoredNode, "lifecycle" | "isStopped" | "startFlags" | "startedAt" | "resumedAt" | "exitReason"> {
  /** Where its peers reach it. */
  readonly p2p: { readonly host: string; readonly ports: readonly number[] };
}

export interface ServiceRecord {
  readonly name: string;
  readonly spec: ServiceSpec;
  /** Shared by the services of one start, which one supervisor looks after. */
  readonly launchId: string;
  /** Unix milliseconds. */
  readonly startedAt: number;
  /** When it was last resumed, or its partition healed. */
  readonly resumedAt?: number;
  /** The registry's digest, or the image's id when it was built locally. */
  readonly imageDigest?: string;
  /** Where this start's output begins in the log files, for a local service. */
  readonly logOffsets?: LogOffsets;
  /** When this process ends, the service is stopped. */
  readonly owner?: ProcessId;
  readonly supervisor?: ProcessId;
  /** The command that is still busy starting it. */
  readonly starter?: ProcessId;
  /** Set before a command ends the service, so that nobody takes that for a crash. */
  readonly intent?: "stopping" | "killed";
  /** Where a sidecar listens. */
  readonly url?: string;
  /** What a restart repeats. */
  readonly request?: NodeRequest;
  /** The same for a remote sidecar: the variables that it was started with. */
  readonly variables?: Variables;
}

export interface Host {
  /** The SSH address, with its port when the config gives one. */
  readonly name: string;
  readonly address: string;
  /** When absent, the user's SSH config decides. */
  readonly user?: string;
  readonly port?: number;
  /** A loopback row without `ssh:` is this machine, and needs no login. */
  readonly isLocal?: boolean;
  readonly isTooling?: boolean;
  /** The nodes and sidecars that belong on this host. */
  readonly services: readonly string[];
}

/** How to reach a network's hosts. Part of the run record's format. */
export interface Fleet {
  readonly root: string;
  readonly sshKey?: string;
  /** The genesis roots that this folder has deployed. */
  readonly chains?: readonly string[];
  readonly hosts: readonly Host[];
}

export type Groups = readonly (readonly string[])[];

export type LogOffsets = Readonly<Record<"stdout" | "stderr", number>>;

// This does not compile if a field is added or renamed in the types above and not in record-format.ts.
type None<Fields extends never> = Fields;
export type FieldsOutsideTheFormat = None<FormatDifference<RunRecord>>;
