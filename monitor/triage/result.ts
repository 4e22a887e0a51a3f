// What `triage --json` prints. Every text is free of control characters, apart from line ends.

export interface TriageResult {
  readonly nodes: readonly NodeTriage[];
  /** By slot. */
  readonly rejectedBlocks: readonly RejectedBlock[];
  /** Whether there were more rejections than are listed. */
  readonly hasMoreRejections: boolean;
  /** Logs that could not be read, and why. */
  readonly unread: readonly string[];
}

export interface NodeTriage {
  readonly name: string;
  readonly client: string | null;
  readonly lines: number;
  /** Whether its format tells imported and rejected blocks. */
  readonly tracksBlocks: boolean;
  /** The first line of its first error or crash. */
  readonly firstError: string | null;
  /** Of many crashes, the first ones and the last. */
  readonly crashes: readonly Crash[];
  readonly crashCount: number;
  /** Warnings and errors, the most frequent first. */
  readonly messages: readonly Message[];
  /** The warnings and errors that its client declares harmless. They are not in `messages`. */
  readonly harmlessCount: number;
}

export interface Crash {
  /** That of the last entry before it, as the log spells it. */
  readonly time: string | null;
  /** With its trace. */
  readonly text: string;
}

export type Level = "warning" | "error";

export interface Message {
  readonly level: Level;
  /** The message with `*` for each number, root and id. */
  readonly template: string;
  readonly count: number;
  /** Its first entry, whole. */
  readonly example: string;
}

/** `null` is what no log says. */
export interface RejectedBlock {
  readonly slot: number | null;
  /** `0x` and as many digits as any log gives. */
  readonly root: string | null;
  /** A validator's index. */
  readonly proposer: number | null;
  /** The node whose log says that it made the block. */
  readonly proposedBy: string | null;
  readonly importedBy: readonly string[];
  readonly rejectedBy: readonly Rejection[];
}

export interface Rejection {
  readonly node: string;
  readonly reason: string;
  /** The node could not decode the block. It is taken to be the one that other nodes saw at that moment. */
  readonly isMatchedByTime?: boolean;
}

export function hasTrouble({ nodes, rejectedBlocks }: TriageResult): boolean {
  return rejectedBlocks.length > 0 || nodes.some(({ crashes }) => crashes.length > 0);
}
