/** A side question to a node, which must not hold up its answer about the chain for long. */
export class Background<T> {
  readonly startedAt = Date.now();
  readonly done: Promise<void>;
  /** Resolves when the work is done or the patience has run out, whichever is first. */
  readonly soon: Promise<void>;
  value: T | undefined;
  isDone = false;

  constructor(work: Promise<T>, patienceMs: number) {
    this.done = work.then((value) => {
      this.value = value;
      this.isDone = true;
    });
    this.soon = new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, patienceMs);
      this.done.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
