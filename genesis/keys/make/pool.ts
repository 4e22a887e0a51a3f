import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { Tinypool } from "tinypool";
import { builtFile } from "../../../base/package-paths.ts";
import { settleAll } from "../../../base/reporter.ts";

export interface PoolOptions {
  /** Worker threads; one for each core by default. */
  readonly jobs?: number;
  readonly signal?: AbortSignal;
}

/** One job for a worker, and what to do with its result. */
export interface Step<Job, Result> {
  readonly job: Job;
  use(result: Result): void;
}

/** Gives the `count` steps, in order, to the default export of `worker`. A step is created only when a worker is free. */
export async function runSteps<Job, Result>(
  worker: string,
  count: number,
  steps: Generator<Step<Job, Result>>,
  { jobs = availableParallelism(), signal }: PoolOptions,
): Promise<void> {
  const threads = Math.max(1, Math.min(jobs, count));
  const pool = new Tinypool({
    filename: pathToFileURL(builtFile(`genesis/keys/${worker}.js`)).href,
    minThreads: threads,
    maxThreads: threads,
    // With a second job queued, a worker never waits for this thread.
    concurrentTasksPerWorker: 2,
    // A worker would inherit flags such as --input-type, which it cannot start with.
    execArgv: [],
    // Through NODE_OPTIONS, it would also inherit the loaders of the program that uses the library.
    env: {},
  });
  // The loops share one generator: when one of them throws, it is closed for all.
  const loop = async (): Promise<void> => {
    for (const step of steps) {
      signal?.throwIfAborted();
      step.use(await pool.run(step.job));
    }
  };
  try {
    await settleAll(Array.from({ length: 2 * threads }, loop));
  } finally {
    await pool.destroy();
  }
}
