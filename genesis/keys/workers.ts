import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { Tinypool } from "tinypool";
import { builtFile } from "../../config/package-paths.ts";
import { settleAll } from "../../config/reporter.ts";
import { parents } from "./kernel.ts";
import type { KeyPair, KeyPlan } from "./key.ts";
import type { SubtreeJob } from "./subtree.ts";

export interface KeyWork {
  readonly plans: readonly KeyPlan[];
  /** log2 of the most slots in one job. */
  readonly jobHeight: number;
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  /** `done` counts keys and parts of keys. */
  onProgress?(done: number): void;
  onKey(position: number, pair: KeyPair): void;
}

/** Hashes the keys in order, each split among all workers, so that only one or two are ever in memory. */
export async function hashKeys(work: KeyWork): Promise<void> {
  const jobCount = work.plans.reduce((sum, plan) => sum + 2 ** Math.max(0, plan.height - work.jobHeight), 0);
  const threads = Math.min(work.jobs ?? availableParallelism(), jobCount);
  const pool = new Tinypool({
    filename: pathToFileURL(builtFile("genesis/keys/subtree.js")).href,
    minThreads: threads,
    maxThreads: threads,
    // With a second job in hand, a worker never waits for this thread.
    concurrentTasksPerWorker: 2,
    // A worker would inherit flags such as --input-type, which it cannot start with.
    execArgv: [],
  });
  const steps = stepsOf(work, (job) => pool.run(job));
  // The loops share one generator: when one of them throws, it is closed for all.
  const loop = async (): Promise<void> => {
    for (const step of steps) {
      work.signal?.throwIfAborted();
      await step();
    }
  };
  try {
    await settleAll(Array.from({ length: 2 * threads }, loop));
  } finally {
    await pool.destroy();
  }
}

function* stepsOf(work: KeyWork, run: (job: SubtreeJob) => Promise<Uint8Array[]>): Generator<() => Promise<void>> {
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
      yield async () => {
        parts[part] = await run({ tree, first, height, lowestKept: plan.lowestStored(first) });
        done += 1 / count;
        work.onProgress?.(done);
        if (--pending === 0) work.onKey(position, plan.finish(joinParts(plan, height, parts)));
      };
    }
  }
}

function joinParts(plan: KeyPlan, partHeight: number, parts: readonly Uint8Array[][]): Buffer[] {
  const rows: Buffer[] = [];
  for (let level = 0; level <= partHeight; level++)
    rows.push(Buffer.concat(parts.map((part) => part[level] as Uint8Array)));
  while (rows.length <= plan.height) rows.push(parents(plan.tree, rows.length, 0, rows.at(-1) as Buffer));
  return rows;
}
