import { parents } from "../kernels/kernel.ts";
import type { KeyPair, KeyPlan } from "../key.ts";
import { type PoolOptions, runSteps, type Step } from "./pool.ts";
import type { SubtreeJob } from "./subtree.ts";

const NOTHING = new Uint8Array();

export interface KeyWork extends PoolOptions {
  readonly plans: readonly KeyPlan[];
  /** log2 of the most slots in one job. */
  readonly jobHeight: number;
  /** `done` counts keys and parts of keys. */
  onProgress?(done: number): void;
  onKey(position: number, pair: KeyPair): void;
}

/** Hashes the keys in order, each split among all workers, so that only one or two are ever in memory. */
export function hashKeys(work: KeyWork): Promise<void> {
  const count = work.plans.reduce((sum, plan) => sum + 2 ** Math.max(0, plan.height - work.jobHeight), 0);
  return runSteps("make/subtree", count, stepsOf(work), work);
}

function* stepsOf(work: KeyWork): Generator<Step<SubtreeJob, Uint8Array[]>> {
  let done = 0;
  for (const [position, plan] of work.plans.entries()) {
    const height = Math.min(work.jobHeight, plan.height);
    const count = 2 ** (plan.height - height);
    const parts: Uint8Array[][] = [];
    let pending = count;
    // A small Buffer is a view of a shared pool, all of which would be copied to the worker.
    const tree = { ...plan.tree, bytes: Uint8Array.from(plan.tree.bytes) };
    for (let part = 0; part < count; part++) {
      const first = part * 2 ** height;
      yield {
        job: { tree, first, height, lowestKept: plan.lowestStored(first) },
        use(rows) {
          parts[part] = rows.map((row) => (row.length > 0 ? row : NOTHING));
          done += 1 / count;
          work.onProgress?.(done);
          if (--pending === 0) work.onKey(position, plan.finish(joinParts(plan, height, parts)));
        },
      };
    }
  }
}

function joinParts(plan: KeyPlan, partHeight: number, parts: readonly Uint8Array[][]): Buffer[] {
  const rows = Array.from(
    { length: partHeight + 1 },
    (_, level): Buffer => Buffer.concat(parts.map((part) => part[level] ?? NOTHING)),
  );
  while (rows.length <= plan.height) rows.push(parents(plan.tree, rows.length, 0, rows.at(-1) as Buffer));
  return rows;
}
