import { sum } from "../../base/collections.ts";
import { pause } from "../../base/pause.ts";
import { slotAt } from "../../monitor/chain.ts";
import type { Round } from "../../monitor/monitor.ts";
import type { Metrics } from "../../monitor/poll/parse-metrics.ts";
import type { Usage } from "../../monitor/process-report.ts";
import { TrialFailure } from "../trial/failure.ts";
import type { Trial } from "../trial/run.ts";
import { type Sample, TIMINGS } from "./metrics.ts";
import { meanOf } from "./student-t.ts";

/** A new chain first finalizes in slot 4. From then on, each slot has the same work. */
export const WARM_UP_SLOTS = 4;
/** Late in a slot its duties are done, so a reading does not cut one in two. */
const READING_PHASE = 0.9;
const MEMORY_SAMPLES_PER_SECOND = 1;
const MIN_SLOTS_TO_CAP = 8;
/** A node may be silent while it proves. */
const SCRAPE_ATTEMPTS = 4;

type Scrape = Pick<Metrics, "value"> | undefined;

/** Measures a chain for so many slots. Answering costs a node time, so every build is asked equally often. */
export async function measure(trial: Trial, slots: number): Promise<Sample> {
  const { network, signal } = trial;
  const reach = (slot: number): Promise<void> =>
    pause((network.genesisTime + (slot + READING_PHASE) * network.secondsPerSlot) * 1000 - Date.now(), signal);
  // On a busy machine the nodes may have come up after genesis. They get their whole warm-up all the same.
  const upIn = Math.max(0, slotAt(network, Date.now()));
  const first = upIn + WARM_UP_SLOTS;
  for (let slot = upIn; slot < first; slot++) await reach(slot).then(trial.poll);

  await reach(first);
  const [usageBefore, scrapesBefore, start] = await Promise.all([usageOf(trial), scrapeAll(trial), trial.poll()]);
  const memory: number[] = [];
  const rounds: Round[] = [];
  const steps = Math.ceil(network.secondsPerSlot * MEMORY_SAMPLES_PER_SECOND);
  const usageBySlot = [usageBefore];
  for (let step = 1; step <= slots * steps; step++) {
    await reach(first + step / steps);
    const usage = await usageOf(trial);
    memory.push(...usage.flatMap((node) => node?.memoryBytes ?? []));
    if (step % steps !== 0) continue;
    usageBySlot.push(usage);
    rounds.push(await trial.poll());
  }
  const scrapes = await scrapeAll(trial);

  // The last block may be late rather than missed, so the chain gets one more slot.
  let last = rounds.at(-1) ?? start;
  let slot = first + slots;
  const deadline = Date.now() + trial.timeoutSeconds * 1000;
  if (last.snapshot.head.slot < slot) last = await reach(++slot).then(trial.poll);
  const since = start.status.finalized.slot;
  while (!last.status.nodes.every(({ finalized }) => (finalized ?? 0) > since)) {
    if (Date.now() > deadline)
      throw new TrialFailure(`No slot after ${since} was finalized by every node until slot ${slot}.`, last.status);
    last = await reach(++slot).then(trial.poll);
  }
  return {
    cpu_seconds: totalCpuSeconds(trial, usageBySlot),
    peak_memory_bytes: memory.length > 0 ? memory.reduce((peak, bytes) => Math.max(peak, bytes)) : undefined,
    ...Object.fromEntries(TIMINGS.map((name) => [name, meanTime(`lean_${name}`, scrapesBefore, scrapes)])),
    missed_blocks: missedBlocks([...rounds, last], first + 1, slots),
    finality_lag_slots: meanOf(rounds.map(({ snapshot }) => snapshot.lag)),
  };
}

async function usageOf({ network }: Trial): Promise<(Usage | undefined)[]> {
  const reports = await network.inspect?.();
  return network.nodes.map(({ name }) => reports?.get(name)?.usage);
}

function scrapeAll({ network, monitor, signal }: Trial): Promise<Scrape[]> {
  const scrape = async (name: string, attempts: number): Promise<Scrape> => {
    const answer = await monitor.metrics(name, signal);
    if (answer.outcome === "answered") return answer.metrics;
    return attempts > 1 ? scrape(name, attempts - 1) : undefined;
  };
  return Promise.all(network.nodes.map(({ name }) => scrape(name, SCRAPE_ATTEMPTS)));
}

/**
 * One node's time, from a reading at the end of each slot. A single garbage collection, or a stall of a virtual machine,
 * can outweigh many slots of a light node. So in a long enough round the costliest slot counts as much as the next.
 */
export function cpuSecondsOf(readings: readonly Usage[], secondsPerSlot: number): number | undefined {
  const [first, last] = [readings[0], readings.at(-1)];
  if (!first || !last || last.at === first.at) return undefined;
  const bySlot = readings.slice(1).map(({ cpuSeconds }, place) => cpuSeconds - (readings[place]?.cpuSeconds ?? 0));
  const [highest = 0, next = 0] = bySlot.toSorted((a, b) => b - a);
  const total = sum(bySlot) - (bySlot.length >= MIN_SLOTS_TO_CAP ? highest - next : 0);
  // A reading may come late on a busy machine, so the time is scaled to the planned span.
  return (total * bySlot.length * secondsPerSlot * 1000) / (last.at - first.at);
}

/** Of all nodes together. `usage` has a row for each reading, with an entry for each node. */
function totalCpuSeconds({ network }: Trial, usage: readonly (readonly (Usage | undefined)[])[]): number | undefined {
  const byNode = network.nodes.flatMap((_, place) => {
    const readings = usage.flatMap((row) => row[place] ?? []);
    return (readings.length === usage.length ? cpuSecondsOf(readings, network.secondsPerSlot) : undefined) ?? [];
  });
  return byNode.length === network.nodes.length ? sum(byNode) : undefined;
}

/** The growth of a histogram's sum over that of its count. Some clients export a histogram only after its first event. */
export function meanTime(histogram: string, before: readonly Scrape[], after: readonly Scrape[]): number | undefined {
  if ([...before, ...after].includes(undefined)) return undefined;
  const growthOf = (name: string): number =>
    sum(after.map((scrape, place) => (scrape?.value(name) ?? 0) - (before[place]?.value(name) ?? 0)));
  const count = growthOf(`${histogram}_count`);
  const hasSum = after.some((scrape) => scrape?.value(`${histogram}_sum`) !== undefined);
  return count > 0 && hasSum ? growthOf(`${histogram}_sum`) / count : undefined;
}

/** The slots without a block on the head's chain. For nodes that list no blocks, their heads stand in. */
function missedBlocks(rounds: readonly Round[], first: number, slots: number): number {
  const filled = new Set<number>();
  for (const { snapshot } of rounds) {
    const { slots: onChain, oldestSlot } = snapshot.headChain;
    for (const slot of filled) if (slot >= oldestSlot) filled.delete(slot);
    for (const slot of [...onChain, snapshot.head.slot]) filled.add(slot);
  }
  return slots - [...filled].filter((slot) => slot >= first && slot < first + slots).length;
}
