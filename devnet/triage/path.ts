// Triage of logs that lie somewhere as files: a folder of logs, one log, or a bundle, packed or not.
import { existsSync, statSync } from "node:fs";
import { basename, join, parse } from "node:path";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { MAX_FILE_BYTES, readLimited } from "../../base/files/read-limited.ts";
import { addFile, addFiles, type LogFile } from "../../monitor/triage/files.ts";
import type { TriageResult } from "../../monitor/triage/result.ts";
import { triageAll } from "../../monitor/triage/triage.ts";
import { readArchive } from "./archive.ts";
import { addFacts, type BundleFacts, bundleFacts, FACT_FILES } from "./bundle-facts.ts";
import { findLogs, logFileAt } from "./find-logs.ts";
import type { KnownClients } from "./formats.ts";

export interface PathTriageOptions {
  loadClients(nodeNames: readonly string[]): Promise<KnownClients>;
  readonly signal?: AbortSignal;
}

export const LOG_SOURCES = "Name a network folder, a bundle (.tar.gz), a folder of <node>.log files, or one log.";

const noLogsIn = (path: string): SpinNodeError =>
  new SpinNodeError("invalid-usage", { reason: `There are no logs in ${path}.`, fix: LOG_SOURCES });

export async function triagePath(path: string, options: PathTriageOptions): Promise<TriageResult> {
  if (!statSync(path).isDirectory()) {
    if (/\.(tar\.gz|tgz)$/i.test(path)) return triageArchive(path, options);
    if (/\.(zip|tar|xz|zst|bz2|7z)$/i.test(path))
      throw new SpinNodeError("invalid-usage", {
        reason: `${path} is not a .tar.gz archive.`,
        fix: "Unpack it, and name the folder.",
      });
    return triageLogs([logFileAt(path) ?? { node: parse(path).name, path }], undefined, options);
  }
  const bundle = [path, join(path, "spin-node-bundle")].find((dir) => existsSync(join(dir, "bundle.json")));
  if (bundle) return triageUnpackedBundle(bundle, options);
  const files = [path, join(path, "logs")]
    .filter(existsSync)
    .map(findLogs)
    .find((found) => found.length > 0);
  if (!files) throw noLogsIn(path);
  return triageLogs(files, undefined, options);
}

export function triageUnpackedBundle(dir: string, options: PathTriageOptions): Promise<TriageResult> {
  const facts = bundleFacts((file) =>
    existsSync(join(dir, file)) ? readLimited(join(dir, file)).toString() : undefined,
  );
  const files = existsSync(join(dir, "logs")) ? findLogs(join(dir, "logs")) : [];
  return triageLogs(
    files.filter(({ node }) => !facts.sidecars.has(node)),
    facts,
    options,
  );
}

async function triageLogs(
  files: readonly LogFile[],
  facts: BundleFacts | undefined,
  { loadClients, signal }: PathTriageOptions,
): Promise<TriageResult> {
  const { formats, clientIn } = await loadClients(files.map(({ node }) => node));
  const named = files.map((file) => ({ ...file, client: clientIn(file.node) }));
  return triageAll(formats, (triage) => {
    if (facts) addFacts(triage, facts);
    return addFiles(triage, named, signal);
  });
}

/** An archive lists its files in any order, so a first pass finds the nodes, and a second reads their logs. */
async function triageArchive(file: string, { loadClients, signal }: PathTriageOptions): Promise<TriageResult> {
  const texts = new Map<string, string>();
  const found: LogFile[] = [];
  const keepText = async (name: string, bytes: AsyncIterable<Buffer>): Promise<void> => {
    let text = "";
    for await (const chunk of bytes) if (text.length < MAX_FILE_BYTES) text += chunk;
    texts.set(name, text);
  };
  const damage = await readArchive(
    file,
    (path, bytes) => {
      const log = logFileAt(path);
      // A database's own files are named by numbers.
      if (log && !/^\d+$/.test(log.node)) found.push(log);
      return FACT_FILES.some((name) => name === basename(path)) ? keepText(basename(path), bytes) : undefined;
    },
    signal,
  ).then(
    () => undefined,
    (error) => `${file} is damaged, or no .tar.gz archive: ${messageOf(error)}.`,
  );
  signal?.throwIfAborted();
  const facts = bundleFacts((name) => texts.get(name));
  const logs = new Map(found.filter(({ node }) => !facts.sidecars.has(node)).map((log) => [log.path, log]));
  if (logs.size === 0 && damage) throw new SpinNodeError("invalid-usage", { reason: damage, fix: "Get a whole copy." });
  if (logs.size === 0 && facts.clients.size === 0) throw noLogsIn(file);

  const names = [...new Set([...logs.values()].map(({ node }) => node))].sort();
  const { formats, clientIn } = await loadClients(names);
  return triageAll(formats, async (triage) => {
    addFacts(triage, facts);
    for (const name of names) triage.addNode(name, clientIn(name));
    await readArchive(
      file,
      (path, bytes) => {
        const node = logs.get(path)?.node;
        return node === undefined ? undefined : addFile(triage, { node, stream: path, path }, bytes);
      },
      signal,
    ).catch((error) => {
      signal?.throwIfAborted();
      triage.addUnread(damage ?? `${file} could not be read to its end: ${messageOf(error)}`);
    });
  });
}
