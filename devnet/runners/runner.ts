// The contract between what a command wants and where the nodes run. `table.ts` picks the runner.

import type { Network } from "../../config/network.ts";
import type { ProcessReports } from "../../monitor/process-report.ts";
import type { Context } from "../context.ts";
import type { Engine } from "../docker/engine.ts";
import type { Placement, PlannedNode } from "../plan/plan.ts";
import type { Resolved } from "../plan/resolve.ts";
import type { Signal } from "../plan/service.ts";
import type { NetworkSettings, RemoteOptions, StartOptions } from "../plan/start-options.ts";
import type { Sidecar } from "../sidecars/sidecar.ts";
import type { ServiceState } from "../state/observed.ts";
import type { RunRecord, ServiceRecord } from "../state/record-types.ts";
import type { CheckResult, RunnerCheckName } from "./shared/check-result.ts";
import type { AppliedPartition, PartitionRequest } from "./shared/partition/apply.ts";

/** Runs a network's nodes in one kind of place: this machine, or remote hosts. */
export interface Runner extends ServiceControl {
  /** For messages: "on this machine". */
  readonly where: string;
  /** The same for nodes that outlive their command: "in the background". */
  readonly whereDetached: string;
  /** Whether nodes can end with the process that started them, as a foreground run and the library need. */
  readonly supportsOwner: boolean;
  place(settings: NetworkSettings): Placement;
  /** Returns when the nodes answer. */
  start(request: StartRequest): Promise<Started>;
  /** Reports what a start would change, beyond its plan. It changes nothing. */
  dryRun(options: StartOptions, resolved: Resolved): Promise<void>;
  /** `--stop`: ends the named nodes, also those that the run record lacks. Returns the names of what it ended. */
  stop(names: readonly string[], options: StopOptions): Promise<string[]>;
  /** What runs for this config, for a folder that has no started node on record. It changes nothing. */
  findRun(settings: NetworkSettings): Promise<RunRecord | undefined>;
  /** For `ps`: what runs here from any of the user's folders, found without a run record. */
  discover?(asksEngine: boolean): Promise<Sighting[]>;
  /** For `doctor`. It changes nothing. `resolved` is absent when the config is invalid. */
  examine(resolved: Resolved | undefined, engine: Engine | undefined, metrics: boolean): Promise<Examination>;
}

/** The part of a runner that acts on services that were started. */
export interface ServiceControl {
  /**
   * By name: running, paused or exited. A service whose state cannot be learned quickly is left out, unless `insist`
   * is set: then it waits for a slow answer, and throws if there is none.
   */
  states(services: readonly ServiceRecord[], options?: { insist?: boolean }): Promise<Map<string, ServiceState>>;
  /** By name: what each service's machine knows about it. A machine that does not answer is a report, not an error. */
  inspect(services: readonly ServiceRecord[]): Promise<ProcessReports>;
  signal(services: readonly ServiceRecord[], signal: Signal): Promise<void>;
  /** Ends the services and removes their containers. Their data stays. */
  end(services: readonly ServiceRecord[]): Promise<void>;
  /** Empties the data folders of nodes that are not running. */
  wipe(names: readonly string[]): Promise<void>;
  /** Throws if `partition` would fail for lack of a privilege or a program. It changes nothing. */
  checkPartition(): Promise<void>;
  /** Replaces the rules on every machine, and throws unless it finds them in place afterwards. */
  partition(request: PartitionRequest): Promise<AppliedPartition>;
  /** Removes them, and throws if they are still there. */
  heal(): Promise<void>;
  /** Works for stopped nodes too, as long as their logs are kept. To slow the lines down, `onLine` returns a promise. */
  logs(names: readonly string[], query: LogQuery, onLine: (line: LogLine) => unknown): Promise<void>;
  /** A message about a service that has ended, with the last lines of its output. */
  describeExit(service: ServiceRecord, exitReason: string): Promise<string>;
}

/** A control obeys its context's signal, so clean-up code makes one of its own that cannot be interrupted. */
export type ControlFactory = (context: Context) => ServiceControl;

export interface StartRequest extends StartHooks {
  readonly options: StartOptions;
  readonly resolved: Resolved;
  /** Waits until each of the nodes answers or is gone. Returns the exit reasons of those that died, by name. */
  waitUntilReady(record: RunRecord, names: readonly string[], isNewChain: boolean): Promise<Map<string, string>>;
}

export interface StartHooks {
  /** The nodes run, and have yet to answer. */
  onLaunched?(launched: Launched): void;
  /** Unless the start is strict: a node cannot start, and the others go on without it. */
  onFailure?(message: string): void;
}

export interface Launched {
  readonly network: Network;
  readonly checkpointSyncUrl?: string;
  readonly plan: readonly PlannedNode[];
  readonly record: RunRecord;
}

export interface Started extends Launched {
  /** Those that can be reached. */
  readonly sidecars: readonly Sidecar[];
  /** A remote start found everything running as planned. */
  readonly isUnchanged?: boolean;
}

export interface StopOptions extends RemoteOptions {
  readonly cleanData?: boolean;
  /** Only find what would be ended. */
  readonly dryRun?: boolean;
  /** With `dryRun`: contact no remote host, and trust the run record about what runs there. */
  readonly isOffline?: boolean;
  /** How to find and reach remote hosts, where no run record says it. */
  readonly settings?: NetworkSettings;
}

export interface Sighting {
  readonly networkDir: string;
  readonly launchId: string;
  /** Absent for a supervisor. */
  readonly service?: string;
}

export interface Examination {
  /** The nodes that would run on this machine. */
  readonly plan: readonly PlannedNode[];
  /** Whether a sidecar may need this machine's Docker engine. */
  readonly mayNeedEngine: boolean;
  readonly checks: Readonly<Record<RunnerCheckName, CheckResult | Promise<CheckResult>>>;
}

export interface LogLine {
  readonly name: string;
  readonly stream: "stdout" | "stderr";
  readonly text: string;
}

export interface LogQuery {
  /** Only the last so many lines of each stream. */
  readonly tail?: number;
  /** Leave out the output of earlier starts. */
  readonly latestStartOnly?: boolean;
  /** Go on until the context's signal aborts. */
  readonly follow?: boolean;
}
