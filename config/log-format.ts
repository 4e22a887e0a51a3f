/**
 * How to read a client's log. Client modules declare it; triage reads it. Patterns see one line at a time, without
 * colour codes. Those about blocks have named groups for what the line says: `slot`, `root`, `proposer` and `reason`.
 */
export interface LogFormat {
  /** The start of an entry, with the groups `time` and `level`. The rest of the line is the message. */
  readonly entry?: RegExp;
  /** A line that only this client prints. It identifies a log whose name does not. */
  readonly recognize?: RegExp;
  /** It made this block. */
  readonly proposed?: readonly RegExp[];
  /** It is about to check this block. A later line with neither slot nor root is about this block. */
  readonly checking?: readonly RegExp[];
  readonly imported?: readonly RegExp[];
  /** It prints nothing on success, so a block that it checked counts as imported unless a line says otherwise. */
  readonly importsSilently?: boolean;
  readonly rejected?: readonly RegExp[];
  /** It could not judge the block, as when the parent is missing. This wins over `rejected`. */
  readonly postponed?: readonly RegExp[];
  /** It could not decode a block, and so cannot say which one it was. */
  readonly undecodable?: readonly RegExp[];
  /** Warnings and errors that a healthy node prints at any time. */
  readonly harmless?: readonly RegExp[];
  /** Those that are harmless only in the log's first minute, while its peers may not be up. */
  readonly harmlessAtStart?: readonly RegExp[];
  /** It was told to stop. The warnings and errors of the next few seconds are harmless. */
  readonly stopping?: readonly RegExp[];
}

/** By client name. */
export type LogFormats = ReadonlyMap<string, LogFormat>;
