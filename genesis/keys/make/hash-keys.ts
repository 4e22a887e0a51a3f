import { parents } from "../kernels/kernel.ts";
import type { KeyPair, KeyPlan } from "../key.ts";
import { type PoolOptions, runSteps, type Step } from "./pool.ts";
import type { SubtreeJob } from "./subtree.ts";

const NOTHING = new Uint8Array();
// A slot of filler takes about 2^7 times less work than a real one.
const FILLER_SAVING = 7;

export interface KeyWork extends PoolOptions {
  readonly plans: readonly KeyPlan[];
  /** log2 of the most slots in one job. */
  readonly jobHeight: number;
  /** `done` counts keys and parts of keys. */
  onProgress?(done: number): void;
  onKey(position: number, pair: KeyPair): void;
}

type Part = Pick<SubtreeJob, "first" | "height" | "isFiller">;

/** Hashes the keys in order, each split among all workers, so that only one or two are ever in memory. */
export function hashKeys(work: KeyWork): Promise<void> {
  const count = work.plans.reduce((sum, plan) => sum + partsOf(plan, work.jobHeight).length, 0);
  return runSteps("make/subtree", count, stepsOf(work), work);
}

/** The subtrees that make up a key, from slot 0 on. None is lower than the one before it. */
function partsOf({ height, realHeight }: KeyPlan, jobHeight: number): Part[] {
  const parts: Part[] = [];
  for (let first = 0; first < 2 ** height; ) {
    const isFiller = first >= 2 ** realHeight;
    const partHeight = isFiller
      ? Math.min(jobHeight + FILLER_SAVING, 31 - Math.clz32(first))
      : Math.min(jobHeight, realHeight);
    parts.push({ first, height: partHeight, isFiller });
    first += 2 ** partHeight;
  }
  return parts;
}

function costOf({ height, isFiller }: Part): number {
  return 2 ** (isFiller ? height - FILLER_SAVING : height);
}

function* stepsOf(work: KeyWork): Generator<Step<SubtreeJob, Uint8Array[]>> {
  let done = 0;
  for (const [position, plan] of work.plans.entries()) {
    const parts = partsOf(plan, work.jobHeight);
    const cost = parts.reduce((sum, part) => sum + costOf(part), 0);
    const results: Uint8Array[][] = [];
    let [pending, costDone] = [parts.length, 0];
    // A small Buffer is a view of a shared pool, all of which would be copied to the worker.
    const tree = { ...plan.tree, bytes: Uint8Array.from(plan.tree.bytes) };
    for (const [at, part] of parts.entries()) {
      yield {
        job: { ...part, tree, lowestKept: plan.lowestStored(part.first) },
        use(rows) {
          results[at] = rows.map((row) => (row.length > 0 ? row : NOTHING));
          // Counted so that a finished key adds exactly 1, without a rounding error.
          const shareOf = (spent: number): number => Math.floor((spent / cost) * 2 ** 20) / 2 ** 20;
          done += shareOf(costDone + costOf(part)) - shareOf(costDone);
          costDone += costOf(part);
          work.onProgress?.(done);
          if (--pending === 0) work.onKey(position, plan.finish(joinParts(plan, results)));
        },
      };
    }
  }
}

/** At each level, the parts that reach it give the end of the row. Its beginning is hashed from the row below. */
function joinParts(plan: KeyPlan, parts: readonly Uint8Array[][]): Buffer[] {
  const rows: Buffer[] = [];
  let above: Uint8Array = NOTHING;
  for (let level = 0; level <= plan.height; level++) {
    const reaching = parts.filter((part) => part.length > level);
    rows.push(Buffer.concat([above, ...reaching.map((part) => part[level] as Uint8Array)]));
    const roots = reaching.filter((part) => part.length === level + 1).map((part) => part[level] as Uint8Array);
    if (level < plan.height) above = parents(plan.tree, level + 1, 0, Buffer.concat([above, ...roots]));
  }
  return rows;
}
