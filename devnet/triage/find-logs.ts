// Which files are logs, and whose.
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { LogFile } from "../../monitor/triage/files.ts";

/** `a.log`, and after a rotation `a.log.1`, `a.log.2.gz` or `a.log-20260101`. */
const LOG_NAME = /^([^.].*?)\.log(?:\.(\d{1,4})|[.-](\d[\d_T-]+))?(?:\.gz)?$/i;
const STREAM_NAME = /^(?:(.+)[._-])?(stdout|stderr)$/;

interface FoundLog extends LogFile {
  /** The higher, the older. */
  readonly age: number;
}

/** `<node>.log`, `<node>.stderr.log` or `<node>/stderr.log`. */
export function logFileAt(path: string): FoundLog | undefined {
  const [, stem, number, date] = LOG_NAME.exec(basename(path)) ?? [];
  if (!stem) return undefined;
  const [, prefix, stream] = STREAM_NAME.exec(stem) ?? [];
  const node = stream ? (prefix ?? basename(dirname(path))) : stem;
  return { node, stream, path, age: date ? 1 : Number(number ?? -1) };
}

const compare = new Intl.Collator("en", { numeric: true }).compare;

export function inReadingOrder(logs: readonly FoundLog[]): FoundLog[] {
  const order = ({ node, stream }: LogFile): string => `${node} ${stream === "stderr" ? 1 : 0}`;
  return [...logs].sort((a, b) => compare(order(a), order(b)) || b.age - a.age || compare(a.path, b.path));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The logs in a folder and in its nodes' folders. There only the two streams count: a database has `.log` files too. */
export function findLogs(folder: string): LogFile[] {
  const logs = readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const inside = name.startsWith(".") ? [] : namesIn(path).flatMap((file) => logFileAt(join(path, file)) ?? []);
    return [logFileAt(path) ?? [], inside.filter(({ stream }) => stream)].flat();
  });
  return inReadingOrder(logs.filter(({ path }) => statSync(path, { throwIfNoEntry: false })?.isFile()));
}
