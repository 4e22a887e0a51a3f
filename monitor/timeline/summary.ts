import { groupBy, upperMedian } from "../../base/collections.ts";
import type { SlotRecord, Timeline } from "./record.ts";

/** From a slot's start until nodes had its block. */
export interface Delays {
  readonly medianDelayMs: number | null;
  readonly worstDelayMs: number | null;
  /** The figures come from polling, so they are too high by up to the timeline's resolution. */
  readonly isPolled: boolean;
}

interface Delay {
  readonly node: string;
  readonly ms: number;
  readonly isPolled: boolean;
}

export interface ClientSummary extends Delays {
  readonly client: string;
  /** Slots in which one of its nodes was the proposer, and whose outcome is known. */
  readonly proposals: number;
  readonly missed: number;
  readonly orphaned: number;
  /** The median time that an import took, by the client's own metrics. */
  readonly medianImportMs: number | null;
  readonly reorgs: number;
}

/** Each node's delay for the slot's block. Absent nodes are left out: their delay measures the fault, not the client. */
export function delaysOf({ seen, absent, arrivalMs = {} }: SlotRecord): Delay[] {
  return Object.entries(seen).flatMap(([node, ms]) =>
    ms === null || absent.includes(node) ? [] : { node, ms, isPolled: !Object.hasOwn(arrivalMs, node) },
  );
}

export function deepestReorg({ reorgs }: SlotRecord): number {
  return Math.max(0, ...reorgs.map(({ depth }) => depth));
}

/** The two kinds of figure do not mix: where a client's own exist, the polled ones are left out. */
export function spread(delays: readonly Delay[]): Delays {
  const isPolled = delays.every((delay) => delay.isPolled);
  const times = delays.filter((delay) => delay.isPolled === isPolled).map(({ ms }) => ms);
  return {
    medianDelayMs: medianOf(times),
    worstDelayMs: times.length === 0 ? null : times.reduce((a, b) => Math.max(a, b)),
    isPolled,
  };
}

export const medianOf = (times: readonly number[]): number | null => upperMedian(times, (ms) => ms) ?? null;

export function summarize({ nodes, slots }: Timeline): ClientSummary[] {
  const clients = new Map(nodes.map(({ name, client }) => [name, client]));
  const judged = slots.filter(({ block }) => block !== "unknown");
  const turns = groupBy(judged, ({ proposer }) => clients.get(proposer?.node ?? ""));
  const delays = groupBy(slots.flatMap(delaysOf), ({ node }) => clients.get(node));
  const imports = groupBy(
    slots.flatMap(({ importMs = {} }) => Object.entries(importMs)),
    ([node]) => clients.get(node),
  );
  const allReorgs = slots.flatMap((record) => record.reorgs);
  const reorgs = groupBy(allReorgs, ({ node }) => clients.get(node));
  return [...new Set(clients.values())].map((client) => {
    const own = turns.get(client) ?? [];
    return {
      client,
      proposals: own.length,
      missed: own.filter(({ block }) => block === "missed").length,
      orphaned: own.filter(({ block }) => block === "orphaned").length,
      ...spread(delays.get(client) ?? []),
      medianImportMs: medianOf(imports.get(client)?.map(([, ms]) => ms) ?? []),
      reorgs: reorgs.get(client)?.length ?? 0,
    };
  });
}

/** The usual time between two rounds. */
export function resolutionOf({ slots }: Pick<Timeline, "slots">): number | null {
  return medianOf(slots.flatMap(({ resolutionMs }) => resolutionMs ?? []));
}

/** A polled figure is rounded up to the resolution, so that two which polling cannot tell apart look the same. */
export function polledBound(ms: number, resolutionMs: number): number {
  return Math.max(1, Math.ceil(ms / resolutionMs)) * resolutionMs;
}
