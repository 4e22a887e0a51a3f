import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** A pid alone is not enough: the system gives it to another process later. */
export interface ProcessId {
  readonly pid: number;
  readonly startTime: string;
}

interface Sighting {
  /** The first letter of the state that `ps` shows. */
  readonly state: string;
  readonly startTime: string;
}

let bootId: string | undefined;

function lookInProc(pid: number): Sighting | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    // The command name may hold spaces and brackets; the start time counts ticks since boot.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    bootId ??= readFileSync("/proc/sys/kernel/random/boot_id", "utf8").slice(0, 8);
    return { state: fields[0] ?? "", startTime: `${bootId}-${fields[19]}` };
  } catch {
    return undefined;
  }
}

/** For systems without /proc. */
export function lookWithPs(pid: number): Sighting | undefined {
  const env = { LC_ALL: "C", TZ: "UTC" };
  const { stdout } = spawnSync("/bin/ps", ["-o", "stat=", "-o", "lstart=", "-p", String(pid)], {
    encoding: "utf8",
    env,
  });
  const [state, ...started] = stdout?.trim().split(/[\s:]+/) ?? [];
  return state ? { state: state.charAt(0), startTime: started.join("-") } : undefined;
}

const look = process.platform === "linux" ? lookInProc : lookWithPs;

export function identify(pid: number): ProcessId {
  return { pid, startTime: look(pid)?.startTime ?? "ended" };
}

export function thisProcess(): ProcessId {
  return identify(process.pid);
}

export function isSameProcess(a: ProcessId | undefined, b: ProcessId | undefined): boolean {
  return a?.pid === b?.pid && a?.startTime === b?.startTime;
}

export function processState({ pid, startTime }: ProcessId): "running" | "paused" | "ended" {
  const sighting = look(pid);
  if (sighting?.startTime !== startTime || "ZX".includes(sighting.state)) return "ended";
  return sighting.state === "T" ? "paused" : "running";
}

export function isAlive(id: ProcessId): boolean {
  return processState(id) !== "ended";
}
