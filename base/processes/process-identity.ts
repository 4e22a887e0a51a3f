import { readFileSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { infoFromPs, type ProcessInfo } from "./ps-cache.ts";

/** A pid alone is not enough: the system gives it to another process later. */
export interface ProcessId {
  readonly pid: number;
  readonly startTime: string;
}

let bootId: string | undefined;
let self: ProcessId | undefined;
let scope: string | undefined;

function thisBoot(): string {
  bootId ??= readFileSync("/proc/sys/kernel/random/boot_id", "utf8").slice(0, 8);
  return bootId;
}

function infoFromProc(pid: number): ProcessInfo | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    // The command name may hold spaces and brackets; the start time counts ticks since boot.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { state: fields[0] ?? "", startTime: `${thisBoot()}-${fields[19]}` };
  } catch {
    return undefined;
  }
}

const infoOf = process.platform === "linux" ? infoFromProc : infoFromPs;

export function identify(pid: number): ProcessId {
  return { pid, startTime: infoOf(pid)?.startTime ?? "ended" };
}

export function thisProcess(): ProcessId {
  self ??= identify(process.pid);
  return self;
}

/** Names the machine or container within which a pid means something. It holds no dot. */
export function pidScope(): string {
  try {
    scope ??= `${thisBoot()}-${statSync("/proc/self/ns/pid").ino}`;
  } catch {
    scope = hostname().replaceAll(/\W/g, "-").slice(0, 64);
  }
  return scope;
}

export function isSameProcess(a: ProcessId | undefined, b: ProcessId | undefined): boolean {
  return a?.pid === b?.pid && a?.startTime === b?.startTime;
}

export function processState({ pid, startTime }: ProcessId): "running" | "paused" | "ended" {
  const info = infoOf(pid);
  if (!info || info.startTime !== startTime || "ZX".includes(info.state)) return "ended";
  return info.state === "T" ? "paused" : "running";
}

export function isAlive(id: ProcessId): boolean {
  return processState(id) !== "ended";
}
