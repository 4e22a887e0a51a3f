import type { ProcessReports } from "./process-report.ts";
import type { WatchedNetwork } from "./watched.ts";

/** Asking an engine or a host costs far more than asking a node, so it is done less often. */
const MIN_GAP_MS = 2000;
const GAP_MS_PER_NODE = 100;

/** Keeps the reports from the nodes' machines fresh. A round waits for them only after a node has started or ended. */
export class Inspector {
  #reports: ProcessReports = new Map();
  #lifecycles = "";
  #askAfter = 0;

  async reports({ nodes, inspect }: WatchedNetwork, mustBeFresh: boolean): Promise<ProcessReports> {
    if (!inspect) return this.#reports;
    const lifecycles = nodes.map(({ lifecycle, startedAt }) => `${lifecycle} ${startedAt}`).join();
    const mustWait = mustBeFresh || lifecycles !== this.#lifecycles;
    if (!mustWait && performance.now() < this.#askAfter) return this.#reports;
    this.#lifecycles = lifecycles;
    this.#askAfter = Number.POSITIVE_INFINITY;
    const asking = inspect()
      .then((reports) => {
        if (lifecycles === this.#lifecycles) this.#reports = reports;
      })
      .finally(() => {
        this.#askAfter = performance.now() + Math.max(MIN_GAP_MS, nodes.length * GAP_MS_PER_NODE);
      });
    if (mustWait) await asking;
    else asking.catch(() => {});
    return this.#reports;
  }
}
