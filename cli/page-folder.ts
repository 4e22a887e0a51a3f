import { basename } from "node:path";
import { silentReporter } from "../base/reporter.ts";
import { readLastRun } from "../devnet/bundle/last-run.ts";
import type { Context, Layout } from "../devnet/context.ts";
import { runnerFor } from "../devnet/runners/table.ts";
import { reusedFor } from "../monitor/server/page/reuse.ts";
import type { PageFolder } from "../monitor/server/page/routes.ts";

const REUSE_MS = 10_000;
const LOG_TIMEOUT_MS = 10_000;

/** What the page reads from a network folder, whether or not its nodes run. Secrets are hidden as in a bundle. */
export function pageFolder(layout: Layout): PageFolder {
  const context: Context = { layout, cwd: layout.networkDir, variables: {}, reporter: silentReporter };
  const lastRun = reusedFor(REUSE_MS, () => readLastRun(context));
  return {
    name: basename(layout.networkDir),
    async build(name) {
      const spec = (await lastRun()).services.find((service) => service.name === name)?.spec;
      return (
        spec && { host: spec.host, runs: spec.program.mode === "docker" ? spec.program.image : spec.program.command }
      );
    },
    async log(name, tail) {
      const { record, scrub } = await lastRun();
      const signal = AbortSignal.timeout(LOG_TIMEOUT_MS);
      const log = { stdout: [] as string[], stderr: [] as string[] };
      await runnerFor({ ...context, signal }, record).logs([name], { tail }, ({ stream, text }) => {
        log[stream === "stderr" ? "stderr" : "stdout"].push(scrub(text));
      });
      if (signal.aborted) throw new Error(`The node's machine did not send it within ${LOG_TIMEOUT_MS / 1000} s.`);
      return log;
    },
    rejectedBlocks: async () => [],
  };
}
