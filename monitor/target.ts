import type { ApiDeviations } from "../config/node-api.ts";
import type { ProcessReports } from "./process-report.ts";
import type { StartFlag } from "./start-flags.ts";

/** What the launcher knows of a network without asking its nodes. */
export interface MonitoredNetwork {
  readonly name: string;
  readonly genesisTime: number;
  /** The genesis block root, `0x` and lower-case hex. */
  readonly genesisRoot: string;
  readonly secondsPerSlot: number;
  readonly validatorCount: number;
  readonly committeeCount: number;
  readonly activeEpoch: number;
  /** The keys were made with a key life, so they end exactly at slot 2^`activeEpoch`. Other keys may live longer. */
  readonly hasKeyLife?: boolean;
  /** Every node of the config, started or not. */
  readonly nodes: readonly MonitoredNode[];
  /** Groups of node names that `spin-node partition` keeps apart. */
  readonly partition?: readonly (readonly string[])[];
  /** Asks the nodes' machines about them. A machine that does not answer is a report, not an error. */
  inspect?(): Promise<ProcessReports>;
  /** Where the samples of earlier commands are kept. */
  readonly historyFile?: string;
}

export interface MonitoredNode {
  readonly name: string;
  readonly client: string;
  /** Origins such as `http://127.0.0.1:5051`. */
  readonly apiUrl: string;
  readonly metricsUrl: string;
  readonly api: ApiDeviations;
  readonly validators: readonly number[];
  readonly subnet: number;
  readonly isAggregator: boolean;
  /** The subnets whose votes it aggregates; empty unless it is an aggregator. */
  readonly aggregatedSubnets: readonly number[];
  readonly lifecycle: Lifecycle;
  /** For a `not-started` node: it has run from this folder, and was stopped. */
  readonly isStopped?: boolean;
  readonly startFlags?: readonly StartFlag[];
  /** Unix milliseconds of its latest start. */
  readonly startedAt?: number;
  /** Unix milliseconds of its latest resume, or of the end of its partition. */
  readonly resumedAt?: number;
  /** For an `exited` node: "exit code 2", "signal SIGSEGV". */
  readonly exitReason?: string;
}

/**
 * `not-started`: never started from this folder, or stopped with `--stop`; it may still run elsewhere.
 * `killed`: ended by `spin-node kill`. `exited`: ended by itself.
 */
export type Lifecycle = "not-started" | "running" | "paused" | "killed" | "exited";

/** Asked before every round, since nodes come and go. Gives `undefined` while no node is started. */
export type NetworkSource = () => Promise<MonitoredNetwork | undefined>;
