// The findings forget a node's samples when it restarts. The page keeps them, to show what led up to an exit.
// The file is only a cache: one that cannot be read or written is ignored.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../base/atomic-file.ts";
import * as z from "../../config/schema/zod.ts";
import type { NodeRun } from "../page-contract.ts";
import { lastExitOf, type Snapshot } from "../snapshot.ts";
import type { TimelineHeader } from "../timeline/record.ts";
import type { Observed } from "../validate-readings.ts";
import { withSample } from "./samples.ts";

const FORMAT = 1;
const MAX_RUNS = 12;
const MIN_GAP_MS = 2000;
/** A day of one run then takes about 300 samples. */
const AGE_PER_GAP = 32;
const SAVE_EVERY_MS = 30_000;

const Stored = z.object({
  format: z.literal(FORMAT),
  genesisTime: z.nullable(z.number()),
  nodes: z.record(
    z.string(),
    z.array(
      z.object({
        id: z.string(),
        startedAt: z.optional(z.number()),
        runs: z.optional(z.string()),
        exit: z.optional(z.string()),
        usage: z.array(z.object({ at: z.number(), cpuSeconds: z.number(), memoryBytes: z.number() })),
      }),
    ),
  ),
});

/** Each node's latest runs on one chain, oldest first. A run lasts from a start of its process to its end. */
export class NodeRuns {
  readonly #file: string | undefined;
  #genesisTime: number | null = null;
  #nodes = new Map<string, NodeRun[]>();
  #savedAt = performance.now();
  #isChanged = false;

  constructor(dir: string | undefined) {
    this.#file = dir && join(dir, "node-runs.json");
    try {
      if (!this.#file) return;
      const stored = Stored.parse(JSON.parse(readFileSync(this.#file, "utf8")));
      this.#genesisTime = stored.genesisTime;
      this.#nodes = new Map(Object.entries(stored.nodes));
    } catch {}
  }

  of({ genesisTime }: TimelineHeader, name: string): readonly NodeRun[] {
    return (genesisTime === this.#genesisTime && this.#nodes.get(name)) || [];
  }

  observe({ network, nodes }: Snapshot): void {
    const genesisTime = network.genesisTime ?? null;
    if (genesisTime !== this.#genesisTime) this.#nodes.clear();
    this.#genesisTime = genesisTime;
    for (const observed of nodes) {
      const { name } = observed.node;
      this.#nodes.set(name, withRound(this.#nodes.get(name) ?? [], observed));
    }
    this.#isChanged = true;
    if (performance.now() - this.#savedAt >= SAVE_EVERY_MS) this.save();
  }

  save(): void {
    if (!this.#file || !this.#isChanged) return;
    this.#savedAt = performance.now();
    this.#isChanged = false;
    const stored = { format: FORMAT, genesisTime: this.#genesisTime, nodes: Object.fromEntries(this.#nodes) };
    try {
      replaceFile(this.#file, JSON.stringify(stored), { isShared: true });
    } catch {}
  }
}

function withRound(runs: NodeRun[], observed: Observed): NodeRun[] {
  const { node, report, past } = observed;
  const last = runs.at(-1);
  if (node.lifecycle === "not-started") return last && !last.exit ? runs.with(-1, { ...last, exit: "stopped" }) : runs;
  const isSameRun = last?.id === past.run;
  const earlier = isSameRun ? runs.slice(0, -1) : runs.slice(1 - MAX_RUNS);
  const usage = isSameRun ? last.usage : [];
  const hasEnded = node.lifecycle === "killed" || node.lifecycle === "exited";
  const exit = lastExitOf(observed)?.reason;
  const sample = !hasEnded && report.usage && report.usage.at > (usage.at(-1)?.at ?? 0) ? report.usage : undefined;
  const run: NodeRun = {
    id: past.run,
    startedAt: report.startedAt ?? (isSameRun ? last.startedAt : node.startedAt),
    runs: report.runs,
    exit: hasEnded ? exit : undefined,
    usage: sample ? withSample(usage, sample, MIN_GAP_MS, AGE_PER_GAP) : usage,
  };
  // Docker and systemd restart a node between two rounds, and then tell how the run before ended.
  const before = earlier.at(-1);
  return [...(before && exit && !hasEnded ? earlier.with(-1, { ...before, exit }) : earlier), run];
}
