import { type Reporter, settleAll, type Task } from "../base/reporter.ts";
import { print, printWarning, textStream } from "./output.ts";

/** Without a terminal each progress report is a new line, so the pause between them grows. */
const PLAIN_PROGRESS_MS = { first: 5000, longest: 60_000 };

export const reporter: Reporter = {
  info: print,
  warn: printWarning,
  track: (tasks) =>
    tasks.length > 0 && textStream() === process.stdout && process.stdout.isTTY ? trackLive(tasks) : trackPlain(tasks),
};

function trackPlain<T>(tasks: readonly Task<T>[]): Promise<T[]> {
  return settleAll(
    tasks.map((task) => {
      print(`${task.title}…`);
      let printedAt = Date.now();
      let pauseMs = PLAIN_PROGRESS_MS.first;
      return task.run((detail) => {
        if (Date.now() - printedAt < pauseMs) return;
        pauseMs = Math.min(2 * pauseMs, PLAIN_PROGRESS_MS.longest);
        printedAt = Date.now();
        print(`${task.title}: ${detail}`);
      });
    }),
  );
}

async function trackLive<T>(tasks: readonly Task<T>[]): Promise<T[]> {
  const { Listr } = await import("listr2");
  const results: Promise<T>[] = [];
  const list = new Listr(
    tasks.map((task, index) => ({
      title: task.title,
      task: (_context, line) => {
        const result = task.run((detail) => {
          line.output = detail;
        });
        results[index] = result;
        // The caller reports the failure; the list only marks the line.
        return result.catch(() => Promise.reject(new Error(task.title)));
      },
    })),
    { concurrent: true, exitOnError: false, registerSignalListeners: false },
  );
  await list.run();
  return Promise.all(results);
}
