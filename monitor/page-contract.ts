// What the page asks its server for. Both ship together, so this may change with any release.
import type { Usage } from "./process-report.ts";
import type { NetworkHealth, Status } from "./status.ts";
import type { SlotRecord, TimelineHeader } from "./timeline/record.ts";
import type { Rejection } from "./triage/result.ts";

/** A timeline without a slot follows the latest one. */
export type View =
  | { readonly kind: "overview" | "forks" }
  | { readonly kind: "timeline"; readonly slot?: number }
  | { readonly kind: "slot"; readonly slot: number }
  | { readonly kind: "node"; readonly name: string };

/** The part of the page's URL after `#`. People keep these links, so they stay as they are. */
export function pathOf(view: View): string {
  if (view.kind === "node") return `/node/${encodeURIComponent(view.name)}`;
  if (view.kind === "overview") return "/";
  return "slot" in view && view.slot !== undefined ? `/${view.kind}/${view.slot}` : `/${view.kind}`;
}

/** A path that names no view gives the overview. */
export function viewAt(path: string): View {
  const [, kind, argument = ""] = path.split("/");
  const slot = /^\d{1,15}$/.test(argument) ? Number(argument) : undefined;
  if (kind === "timeline") return { kind, slot };
  if (kind === "slot" && slot !== undefined) return { kind, slot };
  if (kind === "node" && argument) {
    try {
      return { kind, name: decodeURIComponent(argument) };
    } catch {}
  }
  return { kind: kind === "forks" ? kind : "overview" };
}

/** The most slots that a grid of so many rows shows. */
export const gridSlots = (rows: number): number => Math.min(96, Math.ceil(8192 / Math.max(1, rows)));

export interface PageData {
  readonly network?: PageNetwork;
  readonly detail?: Detail;
  readonly problem?: string;
}

export interface PageNetwork extends TimelineHeader {
  readonly name: string;
  /** The current slot, or the last of a finished run. */
  readonly slot: number;
  readonly head: number | null;
  readonly justified: number | null;
  readonly finalized: number | null;
  /** Absent for a finished run. */
  readonly live?: { readonly verdict: NetworkHealth; readonly status: Status };
  /** How a simulation stood at its end. */
  readonly ending?: Pick<Status, "findings">;
}

export type Detail = OverviewDetail | TimelineDetail | ForksDetail | SlotDetail | NodeDetail;

export interface OverviewDetail {
  readonly kind: "overview";
  readonly history: readonly [slot: number, head: number | null, justified: number | null, finalized: number | null][];
  readonly records: readonly SlotRecord[];
  /** Empty while there is one head. */
  readonly branches: readonly ForkBranch[];
  /** For a finished run, by node. */
  readonly turns?: Readonly<Record<string, Turns>>;
}

export interface TimelineDetail {
  readonly kind: "timeline";
  /** The whole run, in parts of equal length. */
  readonly spans: readonly SlotSpan[];
  /** The slots up to the one that was asked for. */
  readonly records: readonly SlotRecord[];
}

export interface ForksDetail {
  readonly kind: "forks";
  readonly branches: readonly ForkBranch[];
  /** The latest first. */
  readonly past: readonly SlotSpan[];
  readonly pastCount: number;
}

export interface SlotDetail {
  readonly kind: "slot";
  readonly slot: number;
  readonly record?: SlotRecord;
  readonly firstSlot: number;
  /** The usual time between two polls, around this slot. */
  readonly resolutionMs: number | null;
  /** The nearest slots with a missed or orphaned block, or a reorg. */
  readonly previousTrouble?: number;
  readonly nextTrouble?: number;
  /** Empty unless the chain forked near this slot. */
  readonly branches: readonly ForkBranch[];
}

export interface NodeDetail {
  readonly kind: "node";
  readonly name: string;
  readonly build?: NodeBuild;
  readonly memoryLimitBytes?: number;
  readonly runs: readonly NodeRun[];
  readonly turns: Turns;
  readonly records: readonly SlotRecord[];
}

export interface NodeBuild {
  readonly host?: string;
  /** Its image, or the path of its binary. */
  readonly runs?: string;
}

export interface NodeRun extends Pick<NodeBuild, "runs"> {
  readonly id: string;
  readonly startedAt?: number;
  readonly exit?: string;
  readonly usage: readonly Usage[];
}

/** What became of a node's turns to propose. */
export type Turns = Record<"proposed" | "missed" | "orphaned", number>;

export interface SlotSpan extends Pick<Turns, "missed" | "orphaned"> {
  readonly from: number;
  readonly to: number;
  /** The depth of the deepest reorg. */
  readonly reorgDepth: number;
  /** The most slots by which finality was behind. */
  readonly lag: number;
}

export interface ForkBranch {
  readonly root: string;
  readonly slot: number;
  /** The nodes that follow it. For a past fork, those that had its last block. */
  readonly nodes: readonly string[];
  /** From the tip back. */
  readonly blocks: readonly { readonly slot: number; readonly root: string }[];
}

export type NodeLog = Readonly<Record<"stdout" | "stderr", readonly string[]>>;

export interface Rejections {
  /** As the logs give it. */
  readonly root: string | null;
  readonly rejectedBy: readonly Rejection[];
  /** The command that searches all of the logs, when they were too long to search here. */
  readonly wholeSearch?: string;
}

/** What is read from the nodes' logs, or why it is not given. */
export type FromLogs<T> = { readonly value: T; readonly problem?: undefined } | { readonly problem: string };
