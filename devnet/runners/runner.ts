import type { Lifecycle } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import type { RunRecord, ServiceRecord } from "../state/record.ts";
import { remoteRunner } from "./ansible/control.ts";
import { localRunner } from "./local/control.ts";
import type { Groups } from "./shared/partition-rules.ts";

export interface ServiceState {
  readonly lifecycle: Lifecycle;
  readonly exitReason?: string;
}

export type Signal = "pause" | "resume" | "kill";

export interface LogLine {
  readonly name: string;
  readonly stream: "stdout" | "stderr";
  readonly text: string;
}

export interface LogQuery {
  /** Only the last so many lines of each stream. */
  readonly tail?: number;
  /** Go on until the context's signal aborts. */
  readonly follow?: boolean;
}

/** Acts on services that were started, wherever and however they run. */
export interface Runner {
  /**
   * By name: running, paused or exited. A service whose state cannot be learnt soon is left out, unless `insist` is
   * set: then a slow answer is waited for, and none is an error.
   */
  states(services: readonly ServiceRecord[], options?: { insist?: boolean }): Promise<Map<string, ServiceState>>;
  signal(services: readonly ServiceRecord[], signal: Signal): Promise<void>;
  /** Ends the services and removes their containers. Their data stays. */
  end(services: readonly ServiceRecord[]): Promise<void>;
  /** Empties the data folders of nodes that are not running. */
  wipe(names: readonly string[]): Promise<void>;
  /** Applies `partitionRules` on every machine. With `checkOnly` it changes nothing, and throws where it could not. */
  partition(record: RunRecord, groups: Groups, options?: { checkOnly?: boolean }): Promise<void>;
  /** Applies `healRules` on every machine. */
  heal(): Promise<void>;
  /** Works for stopped nodes too, as long as their logs are kept. */
  logs(names: readonly string[], query: LogQuery, onLine: (line: LogLine) => void): Promise<void>;
}

export function runnerFor(context: Context, record: RunRecord | undefined): Runner {
  return record?.remote ? remoteRunner(context, record) : localRunner(context);
}
