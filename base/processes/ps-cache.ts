// The state of processes on a system without /proc, such as macOS. Starting `ps` is slow, and commands ask many times
// a second. So a signal tells whether a pid exists, and the rest comes from a cache that is refreshed in the background.
import { spawn, spawnSync } from "node:child_process";
import { SpinNodeError, systemCodeOf } from "../errors.ts";

export interface ProcessInfo {
  /** The first letter of the state that `ps` shows. */
  readonly state: string;
  readonly startTime: string;
}

const PS = "/bin/ps";
// In a process group of its own, so that Ctrl-C in the terminal does not kill it.
const PS_OPTIONS = { env: { LC_ALL: "C", TZ: "UTC" }, detached: true };
const REFRESH_AFTER_MS = 1000;
/** An older entry is not used: the process may have been paused, or its pid given to another. */
const MAX_AGE_MS = 3000;
const TRIES = 3;

const cache = new Map<number, { readonly info: ProcessInfo; readonly readAt: number }>();
let isRefreshing = false;
let changeCount = 0;

const psArguments = (pids: readonly number[]): string[] => [
  "-o",
  "pid=",
  "-o",
  "stat=",
  "-o",
  "lstart=",
  "-p",
  pids.join(),
];

function exists(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return systemCodeOf(error) === "EPERM";
  }
}

function cachedPids(): number[] {
  for (const pid of cache.keys()) if (!exists(pid)) cache.delete(pid);
  return [...cache.keys()];
}

function store(pids: readonly number[], listing: string): void {
  const readAt = performance.now();
  for (const pid of pids) cache.delete(pid);
  for (const line of listing.trim().split("\n")) {
    const [pid, state, ...started] = line.trim().split(/[\s:]+/);
    if (state) cache.set(Number(pid), { info: { state: state.charAt(0), startTime: started.join("-") }, readAt });
  }
}

/** `ps` exits with 1 if it finds none of the processes. Any other failure must not be read as "they have ended". */
const hasAnswered = (exitCode: number | null): boolean => exitCode === 0 || exitCode === 1;

function readNow(pids: readonly number[]): void {
  changeCount++;
  for (let tried = 1; ; tried++) {
    const { status, stdout, signal, error } = spawnSync(PS, psArguments(pids), { ...PS_OPTIONS, encoding: "utf8" });
    if (hasAnswered(status)) return void store(pids, stdout);
    if (tried === TRIES)
      throw new SpinNodeError("system-error", `${PS} failed (${error?.message ?? signal ?? `exit code ${status}`}).`);
  }
}

function refreshInBackground(pids: readonly number[]): void {
  isRefreshing = true;
  const changesBefore = changeCount;
  let listing = "";
  const ps = spawn(PS, psArguments(pids), { ...PS_OPTIONS, stdio: ["ignore", "pipe", "ignore"] });
  ps.stdout?.on("data", (chunk) => {
    listing += chunk;
  });
  ps.on("error", () => {}).on("close", (exitCode) => {
    isRefreshing = false;
    // Otherwise this listing may be older than what is known by now.
    if (hasAnswered(exitCode) && changeCount === changesBefore) store(pids, listing);
  });
}

export function infoFromPs(pid: number): ProcessInfo | undefined {
  if (!exists(pid)) return void cache.delete(pid);
  const age = performance.now() - (cache.get(pid)?.readAt ?? Number.NEGATIVE_INFINITY);
  if (age > MAX_AGE_MS) readNow([...new Set([pid, ...cachedPids()])]);
  else if (age > REFRESH_AFTER_MS && !isRefreshing) refreshInBackground(cachedPids());
  return cache.get(pid)?.info;
}

/** For a process that just got a signal: the next look at it asks `ps` again. */
export function forgetProcess(pid: number): void {
  changeCount++;
  cache.delete(pid);
}
