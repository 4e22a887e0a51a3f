import { groupBy, upperMedian } from "../../base/collections.ts";
import type { SlotRecord, Timeline } from "./record.ts";

export interface ClientSummary {
  readonly client: string;
  /** Slots in which one of its nodes was the proposer, and whose outcome is known. */
  readonly proposals: number;
  readonly missed: number;
  readonly orphaned: number;
  /** From a slot's start until the client's nodes showed its block. */
  readonly medianDelayMs: number | null;
  readonly worstDelayMs: number | null;
  readonly reorgs: number;
}

/** Each node's delay for the slot's block. Absent nodes are left out: their delay measures the fault, not the client. */
export function delaysOf({ seen, absent }: SlotRecord): [node: string, ms: number][] {
  return Object.entries(seen).flatMap(([node, ms]) => (ms === null || absent.includes(node) ? [] : [[node, ms]]));
}

export function deepestReorg({ reorgs }: SlotRecord): number {
  return Math.max(0, ...reorgs.map(({ depth }) => depth));
}

export function spread(delays: readonly number[]): { medianDelayMs: number | null; worstDelayMs: number | null } {
  return {
    medianDelayMs: upperMedian(delays, (ms) => ms) ?? null,
    worstDelayMs: delays.length === 0 ? null : delays.reduce((a, b) => Math.max(a, b)),
  };
}

export function summarize({ nodes, slots }: Timeline): ClientSummary[] {
  const clients = new Map(nodes.map(({ name, client }) => [name, client]));
  const judged = slots.filter(({ block }) => block !== "unknown");
  const turns = groupBy(judged, ({ proposer }) => clients.get(proposer?.node ?? ""));
  const delays = groupBy(slots.flatMap(delaysOf), ([node]) => clients.get(node));
  const allReorgs = slots.flatMap((record) => record.reorgs);
  const reorgs = groupBy(allReorgs, ({ node }) => clients.get(node));
  return [...new Set(clients.values())].map((client) => {
    const own = turns.get(client) ?? [];
    return {
      client,
      proposals: own.length,
      missed: own.filter(({ block }) => block === "missed").length,
      orphaned: own.filter(({ block }) => block === "orphaned").length,
      ...spread(delays.get(client)?.map(([, ms]) => ms) ?? []),
      reorgs: reorgs.get(client)?.length ?? 0,
    };
  });
}

/** The usual time between two rounds. */
export function resolutionOf({ slots }: Timeline): number | null {
  const gaps = slots.flatMap(({ resolutionMs }) => resolutionMs ?? []);
  return upperMedian(gaps, (ms) => ms) ?? null;
}
