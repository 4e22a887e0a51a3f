/** What a runner learns about a node from its machine, without asking the node. Whatever is unknown is left out. */
export interface ProcessReport {
  /** The name of its machine. */
  readonly host?: string;
  /** Its image, or the path of its binary. */
  readonly runs?: string;
  /** Why the machine could not be asked. */
  readonly failure?: MachineFailure;
  /** Unix milliseconds at which the running process began. */
  readonly startedAt?: number;
  /** How often Docker or systemd has started it again. */
  readonly restarts?: number;
  readonly lastExit?: Exit;
  readonly usage?: Usage;
  readonly memoryLimitBytes?: number;
  /** The cores that it may use: its own limit, else its machine's. */
  readonly cores?: number;
  /** Its machine's load average over a minute, divided by its cores. */
  readonly loadPerCore?: number;
  /** The disk of its data folder. */
  readonly disk?: Disk;
  /** By how much its machine's clock is certain to be ahead of this one's. */
  readonly clockOffsetMs?: number;
}

export interface MachineFailure {
  readonly code: "engine-unavailable" | "host-unreachable";
  readonly reason: string;
  readonly fix?: string;
}

export interface Exit {
  /** As runners store it: "exit code 2", "signal SIGSEGV", "exit code 137, out of memory". */
  readonly reason: string;
  /** The end of its output. */
  readonly lines: readonly string[];
}

export interface Usage {
  /** Unix milliseconds. */
  readonly at: number;
  readonly cpuSeconds: number;
  readonly memoryBytes: number;
}

export interface Disk {
  readonly path: string;
  readonly freeBytes: number;
  readonly totalBytes: number;
  /** No file can be created, whatever space is free. */
  readonly isOutOfInodes: boolean;
}

/** By node name. */
export type ProcessReports = ReadonlyMap<string, ProcessReport>;
