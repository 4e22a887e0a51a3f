/** A request that runs beside the main one for a node's chain, and must not delay it for long. */
export class SideRequest<T> {
  readonly startedAt = Date.now();
  readonly done: Promise<void>;
  /** Resolves when the work is done or `maxWaitMs` has passed, whichever is first. */
  readonly doneOrLate: Promise<void>;
  value: T | undefined;
  isDone = false;

  constructor(work: Promise<T>, maxWaitMs: number) {
    this.done = work.then((value) => {
      this.value = value;
      this.isDone = true;
    });
    this.doneOrLate = new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, maxWaitMs);
      this.done.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
