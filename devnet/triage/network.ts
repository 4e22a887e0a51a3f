import { once } from "node:events";
import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import type { LogFormats } from "../../config/log-format.ts";
import { addFiles } from "../../monitor/triage/files.ts";
import type { TriageResult } from "../../monitor/triage/result.ts";
import { summaryText } from "../../monitor/triage/summary.ts";
import { type Triage, triageAll } from "../../monitor/triage/triage.ts";
import { abortable, type Context, type Layout } from "../context.ts";
import { networkSource } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import { runnerFor } from "../runners/table.ts";
import { readRecord } from "../state/record.ts";
import type { RunRecord } from "../state/record-types.ts";
import { withStopped } from "../state/stopped.ts";
import { findLogs } from "./find-logs.ts";
import { type KnownClients, loadLogFormats } from "./formats.ts";

export interface NetworkTriageOptions {
  /** Only the last so many lines of each stream. */
  readonly tail?: number;
  /** After this long, the result is of what has been read so far. */
  readonly timeoutMs?: number;
  /** More folders of plugins. */
  readonly clientCmds?: readonly string[];
}

/** A failure is reported promptly, however long the network has run and whether or not its hosts answer. */
const SUMMARY_LIMITS = { tail: 50_000, timeoutMs: 15_000 };

function recordedPluginFolders(layout: Layout): string[] {
  try {
    return withStopped(layout, readRecord(layout))?.services.flatMap(({ request }) => request?.clientDirs ?? []) ?? [];
  } catch {
    // A bundle is written from a damaged record too.
    return [];
  }
}

/** The formats of a network's clients, with the plugins that it was started with. */
export function clientsOfNetwork(
  context: Context,
  nodeNames: readonly string[],
  clientCmds: readonly string[] = [],
): Promise<KnownClients> {
  const { layout, cwd, reporter } = context;
  const recorded = new Set(recordedPluginFolders(layout).filter(existsSync));
  return loadLogFormats(
    { networkDir: layout.networkDir, cwd, extraDirs: [...clientCmds, ...recorded] },
    nodeNames,
    reporter,
  );
}

/** Reads the logs wherever the nodes run or ran. Without a run record, it reads `data/<node>/stdout.log` and its kin. */
export async function triageNetwork(context: Context, options: NetworkTriageOptions = {}): Promise<TriageResult> {
  const { layout, signal } = context;
  const record = readRecord(layout);
  if (record) {
    const { formats } = await clientsOfNetwork(context, namesOf(record.nodes), options.clientCmds);
    return triageRun(context, record, formats, options);
  }
  const files = existsSync(layout.dataDir) ? findLogs(layout.dataDir) : [];
  const { formats, clientIn } = await clientsOfNetwork(
    context,
    files.map(({ node }) => node),
    options.clientCmds,
  );
  const named = files.map((file) => ({ ...file, client: clientIn(file.node) }));
  return triageAll(formats, (triage) => addFiles(triage, named, signal));
}

function triageRun(
  context: Context,
  record: RunRecord,
  formats: LogFormats,
  { tail, timeoutMs }: NetworkTriageOptions,
): Promise<TriageResult> {
  const names = new Set(namesOf(record.nodes));
  return triageAll(formats, async (triage) => {
    for (const { name, client } of record.nodes) triage.addNode(name, client);
    const { context: reading, abort } = abortable(context);
    const { signal } = reading;
    const aborted = once(signal, "abort");
    const timer = timeoutMs === undefined ? undefined : setTimeout(abort, timeoutMs);
    const nextTurn = sharedTurn(signal);
    const logs = runnerFor(reading, record)
      .logs([...names], { tail }, ({ name, stream, text }) => {
        if (names.has(name)) triage.addLine(name, stream, text);
        return nextTurn();
      })
      .catch((error) => signal.aborted || triage.addUnread(messageOf(error)));
    // A machine that does not answer is reported once, for its logs.
    await Promise.all([logs, Promise.race([addExits(context, triage).catch(() => {}), aborted])]);
    clearTimeout(timer);
    context.signal?.throwIfAborted();
    if (signal.aborted) triage.addUnread(`There was no time to read every log. ${suggestCommand("triage")} does.`);
  });
}

/** Reading a file never waits, so it must pause for Ctrl-C and for timers. Lines that come together share one pause. */
function sharedTurn(signal: AbortSignal): () => Promise<void> {
  let turn: Promise<void> | undefined;
  return () => {
    if (turn) return turn;
    turn = setImmediate().then(() => {
      turn = undefined;
      signal.throwIfAborted();
    });
    turn.catch(() => {});
    return turn;
  };
}

/** Nodes that ended by themselves, also those that Docker or systemd has started again. */
async function addExits({ layout }: Context, triage: Triage): Promise<void> {
  const network = await networkSource(layout)();
  const reports = await network?.inspect?.();
  for (const { name, lifecycle, exitReason } of network?.nodes ?? []) {
    const { restarts, lastExit } = reports?.get(name) ?? {};
    const reason = lifecycle === "exited" ? exitReason : lifecycle === "running" && restarts && lastExit?.reason;
    if (reason) triage.addExit(name, reason);
  }
}

/** What the logs show, to go with the report of a failure. It never fails itself. */
export async function summarizeLogs(context: Context): Promise<string> {
  try {
    return summaryText(await triageNetwork(context, SUMMARY_LIMITS));
  } catch (error) {
    return `The logs could not be read: ${messageOf(error)}`;
  }
}
