import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { messageOf, SpinNodeError } from "../../../../base/errors.ts";
import { templateFile } from "../../../../base/package-paths.ts";
import { shellLine } from "../../../../base/wording.ts";
import type { Host } from "../../../state/record-types.ts";
import { hostFailure, type Link, spawnOn, withJumpError } from "./ssh.ts";

const MARK = "spin-node:";
const PACKAGE = "ansible/roles/spin_node/module_utils/spin_node";
const AS_ROOT = '[ "$(id -u)" = 0 ] && exec "$@"; exec sudo -n "$@"';

/** The keys of `REQUESTS` in the role's direct.py. */
type Request = "survey" | "report" | "read" | "clear" | "signal" | "watch" | "logs" | "filter";

export interface Listener<V> {
  onSpawn?(child: ChildProcessWithoutNullStreams): void;
  /** For requests that send values while they run. If it returns a promise, the host waits for that. */
  onValue?(value: V): unknown;
}

let program: { command: string; sources: Record<string, string> } | undefined;

function loadProgram(): NonNullable<typeof program> {
  const folder = templateFile(PACKAGE);
  const names = readdirSync(folder).filter((name) => name.endsWith(".py"));
  // In base64 it is one plain line, whatever the login shell.
  const loader = readFileSync(templateFile("ansible/load.py")).toString("base64");
  const python = ["python3", "-IB", "-c", `import base64; exec(base64.b64decode("${loader}"))`];
  return {
    command: shellLine(["sh", "-c", AS_ROOT, "sh", ...python]),
    sources: Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")])),
  };
}

/** Runs a shell command there, and gives each line that it marks as ours. Throws `host-unreachable` when it fails. */
export async function runOn(
  link: Link,
  host: Host,
  command: string,
  { onSpawn, onValue }: Listener<string>,
): Promise<void> {
  const { signal } = link.context;
  const child = await spawnOn(link, host, command);
  const end = (): unknown => child.kill();
  let errorOutput = "";
  child.stdin.on("error", () => {});
  child.stderr.on("data", (chunk) => {
    errorOutput += chunk;
  });
  let awaited: unknown;
  createInterface({ input: child.stdout }).on("line", (line) => {
    const taken = line.startsWith(MARK) && onValue?.(line.slice(MARK.length));
    if (!(taken instanceof Promise) || taken === awaited) return;
    awaited = taken;
    child.stdout.pause();
    void taken.catch(() => {}).then(() => child.stdout.resume());
  });
  onSpawn?.(child);
  if (signal?.aborted) end();
  signal?.addEventListener("abort", end);
  const status = await new Promise((resolve) => child.on("error", resolve).on("close", resolve));
  signal?.removeEventListener("abort", end);
  signal?.throwIfAborted();
  if (status !== 0)
    throw new SpinNodeError("host-unreachable", hostFailure(host, withJumpError(link, host, errorOutput)));
}

/** Runs a shell script there as root, and returns its output. Its exit code is ignored. */
export async function runScriptAsRoot(
  link: Link,
  host: Host,
  script: string,
  args: readonly string[],
): Promise<string> {
  const marked = ["sh", "-c", `sh -s "$@" | sed 's/^/${MARK}/'`, "sh", ...args];
  const lines: string[] = [];
  await runOn(link, host, shellLine(["sh", "-c", AS_ROOT, "sh", ...marked]), {
    onSpawn: (child) => void child.stdin.end(script),
    onValue: (line) => void lines.push(line),
  });
  return lines.join("\n");
}

/** Calls the role's Python without Ansible: ten times quicker, and it works on a full disk. */
export async function callAgent<R, V = never>(
  link: Link,
  host: Host,
  request: Request,
  job: object,
  listener: Listener<V> = {},
): Promise<R> {
  program ??= loadProgram();
  const input = JSON.stringify({ sources: program.sources, request, job: { root: link.fleet.root, ...job } });
  let last: { value?: V; result?: R; error?: string } = {};
  await runOn(link, host, program.command, {
    onSpawn(child) {
      child.stdin.write(`${input}\n`);
      listener.onSpawn?.(child);
    },
    onValue(line) {
      last = parseMessage(line);
      return last.value !== undefined && listener.onValue?.(last.value);
    },
  });
  if (!("result" in last)) throw new SpinNodeError("host-unreachable", hostFailure(host, last.error ?? ""));
  return last.result as R;
}

/** A connection that breaks may leave half a line. */
function parseMessage(line: string): object {
  try {
    return JSON.parse(line);
  } catch {
    return {};
  }
}

export interface Answers<R> {
  readonly results: ReadonlyMap<Host, R>;
  /** A line for each host that failed. */
  readonly failures: ReadonlyMap<Host, string>;
}

/** Asks all the hosts side by side. One that fails does not keep the others from answering. */
export async function onEachHost<R>(hosts: readonly Host[], work: (host: Host) => Promise<R>): Promise<Answers<R>> {
  const settled = await Promise.allSettled(hosts.map(work));
  const results = new Map<Host, R>();
  const failures = new Map<Host, string>();
  for (const [place, outcome] of settled.entries()) {
    const host = hosts[place] as Host;
    if (outcome.status === "fulfilled") results.set(host, outcome.value);
    else if (outcome.reason?.code === "host-unreachable") failures.set(host, messageOf(outcome.reason));
    else throw outcome.reason;
  }
  return { results, failures };
}

/** Throws the hosts' failures, if there are any. `consequence` is the last line of the message. */
export function throwHostFailures(failures: Iterable<string>, consequence: string): void {
  const lines = [...failures];
  if (lines.length > 0) throw new SpinNodeError("host-unreachable", [...lines, consequence].join("\n"));
}
