import type { NetworkHealth, Status } from "./status.ts";
import type { SlotRecord } from "./timeline/record.ts";

/** What the page asks its server for. Both ship together, so this may change with any release. */
export interface PageData {
  readonly network?: PageNetwork;
  readonly problem?: string;
}

export interface PageNetwork {
  readonly name: string;
  readonly secondsPerSlot: number;
  readonly verdict: NetworkHealth;
  readonly status: Status;
  readonly history: readonly [slot: number, head: number | null, justified: number | null, finalized: number | null][];
  readonly recent: readonly SlotRecord[];
  /** Empty while there is one head. */
  readonly branches: readonly ForkBranch[];
}

export interface ForkBranch {
  readonly root: string;
  readonly slot: number;
  readonly nodes: readonly string[];
  /** From the tip back. */
  readonly blocks: readonly { readonly slot: number; readonly root: string }[];
}
