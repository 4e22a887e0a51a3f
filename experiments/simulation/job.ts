// What the command outside the simulation and the monitor inside it tell each other. They share only files.
import { join } from "node:path";
import type { ProofStep } from "../../client-cmds/define-client.ts";
import type { Layout } from "../../devnet/context.ts";
import type { Placement } from "../../devnet/plan/plan.ts";
import type { RunRecord } from "../../devnet/state/record-types.ts";
import type { Scenario } from "../scenario/format.ts";
import type { StepResult } from "../scenario/result.ts";
import type { StepHeading } from "../scenario/step-runner.ts";

/** Shadow's clock always starts at this Unix time, the first second of the year 2000. */
export const CLOCK_START = 946_684_800;
/** Seconds on that clock. The monitor starts at 0, and the nodes have time to find each other before genesis. */
export const NODES_START_AT = 2;
export const GENESIS_AT = 12;

export const MONITOR = { address: "10.213.0.1", port: 7000 } as const;

export const addressOfNode = (place: number): string => `10.213.${1 + Math.floor(place / 250)}.${1 + (place % 250)}`;

export interface ProofChoices {
  readonly stubsProofs?: boolean;
  /** Operations a second, for the clients' own models of what proofs cost. */
  readonly proofRates?: { readonly [step in ProofStep]?: number };
}

export interface NodeChoices extends ProofChoices {
  /** The path of the library for Rust's QUIC, if a node needs it. */
  readonly preload?: string;
}

export interface Job {
  /** With the nodes as they are at their first start. */
  readonly record: RunRecord;
  readonly choices: NodeChoices;
  readonly cwd: string;
  readonly lastSlot: number;
  readonly scenario?: Scenario;
  readonly endsWithScenario: boolean;
}

export type Event =
  | { readonly kind: "slot"; readonly slot: number; readonly finalized: number }
  | { readonly kind: "step-start"; readonly step: StepHeading }
  | { readonly kind: "note"; readonly note: string; readonly isWarning: boolean }
  | { readonly kind: "step-end"; readonly step: StepResult }
  | { readonly kind: "end" };

export type ShadowFiles = Readonly<
  Record<"dir" | "config" | "log" | "data" | "job" | "events" | "state" | "scenario" | "reports", string>
>;

export function shadowFiles({ networkDir }: Layout): ShadowFiles {
  const dir = join(networkDir, "shadow");
  return {
    dir,
    config: join(dir, "shadow.yaml"),
    log: join(dir, "shadow.log"),
    data: join(dir, "shadow.data"),
    job: join(dir, "job.json"),
    events: join(dir, "events.jsonl"),
    state: join(dir, "state"),
    scenario: join(dir, "scenario.json"),
    reports: join(dir, "reports"),
  };
}

export function simulatedPlacement({ stagedDir, dataDir }: Layout): Placement {
  return {
    configDir: stagedDir,
    dataDir,
    isOnThisMachine: true,
    architectureOf: () => "amd64",
    addressOf: (node) => node.host,
  };
}
