import type { Reporter } from "../../../base/reporter.ts";
import type { KeyForm } from "../../../config/file-names.ts";
import type { KeyParameters } from "./randomness.ts";
import type { KeyTool } from "./tool-batch.ts";

export interface KeyRequest extends KeyParameters {
  readonly keysDir: string;
  readonly validatorCount: number;
  /** To give a number of slots as a time in messages. */
  readonly secondsPerSlot?: number;
  /** By default the form of the keys that are there, else the tool's, else dual. */
  readonly form?: KeyForm;
  /** Replaces the whole set. The old one stays until the new one is complete. */
  readonly force?: boolean;
  /** Worker threads; one for each core by default. */
  readonly jobs?: number;
  /** No cache without it. */
  readonly cacheDir?: string;
  /** Names the tool that the user asked for. The cache keeps its keys apart from all others. */
  readonly cacheMaker?: string;
  /** Asked only when a key must be made. Undefined means the built-in generator. */
  readonly keyTool?: () => Promise<KeyTool | undefined>;
  readonly reporter: Reporter;
  readonly signal?: AbortSignal;
}
