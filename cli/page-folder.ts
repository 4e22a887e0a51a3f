import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import { silentReporter } from "../base/reporter.ts";
import { suggestCommand } from "../base/suggest-command.ts";
import { type LastRun, readLastRun } from "../devnet/bundle/last-run.ts";
import type { Context, Layout } from "../devnet/context.ts";
import { runnerFor } from "../devnet/runners/table.ts";
import { clientsOfNetwork } from "../devnet/triage/network.ts";
import { reusedFor } from "../monitor/server/page/reuse.ts";
import type { PageFolder, RejectedBlocks } from "../monitor/server/page/routes.ts";
import type { TimelineHeader } from "../monitor/timeline/record.ts";
import { Triage } from "../monitor/triage/triage.ts";

const REUSE_MS = 10_000;
const REJECTIONS_REUSE_MS = 2000;
const LOG_TIMEOUT_MS = 10_000;
/** Shared among the nodes. So many take a few seconds to search. */
const SEARCHED_LINES = 1_000_000;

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
    rejectedBlocks: reusedFor(REJECTIONS_REUSE_MS, async (nodes) => findRejections(context, await lastRun(), nodes)),
  };
}

async function findRejections(
  context: Context,
  { record, scrub }: LastRun,
  nodes: TimelineHeader["nodes"],
): Promise<RejectedBlocks> {
  const lineCounts = new Map(nodes.map(({ name }) => [name, 0]));
  const names = [...lineCounts.keys()];
  const triage = new Triage((await clientsOfNetwork(context, names)).formats);
  for (const { name, client } of nodes) triage.addNode(name, client);
  const tail = Math.ceil(SEARCHED_LINES / nodes.length);
  const signal = AbortSignal.timeout(2 * LOG_TIMEOUT_MS);
  // The server times blocks by polling, so it must get its turn between two chunks of a log.
  const nextTurn = reusedFor(0, () => setImmediate());
  await runnerFor({ ...context, signal }, record).logs(names, { tail }, ({ name, stream, text }) => {
    const count = lineCounts.get(name);
    if (count === undefined) return undefined;
    lineCounts.set(name, count + 1);
    triage.addLine(name, stream, text);
    return nextTurn();
  });
  const { rejectedBlocks, hasMoreRejections } = triage.result();
  const isPartial = hasMoreRejections || signal.aborted || Math.max(...lineCounts.values()) >= tail;
  return {
    blocks: rejectedBlocks.map((block) => ({
      ...block,
      rejectedBy: block.rejectedBy.map((one) => ({ ...one, reason: scrub(one.reason) })),
    })),
    wholeSearch: isPartial ? suggestCommand("triage") : undefined,
  };
}
