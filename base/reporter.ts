export interface Task<T> {
  readonly title: string;
  /** `progress` replaces the task's line of detail, and may be called often. */
  run(progress: (detail: string) => void): Promise<T>;
}

/** How the lower layers talk to a user, since only the CLI prints. */
export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  /** Runs the tasks side by side. Waits for all of them, then throws the first failure. */
  track<T>(tasks: readonly Task<T>[]): Promise<T[]>;
}

/** `Promise.all` that waits for all the work before it rejects. */
export async function settleAll<T>(work: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

export const silentReporter: Reporter = {
  info: () => {},
  warn: () => {},
  track: (tasks) => settleAll(tasks.map((task) => task.run(() => {}))),
};
