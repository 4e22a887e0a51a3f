// The processor time and memory of this machine's binaries and containers.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import type Docker from "dockerode";
import { sum } from "../../../../base/collections.ts";
import { runProgram } from "../../../../base/run-program.ts";
import type { Usage } from "../../../../monitor/process-report.ts";
import type { Engine } from "../../../docker/engine.ts";

type Totals = Omit<Usage, "at">;

/** Linux reports processor time in this unit on every architecture. */
const TICKS_PER_SECOND = 100;

/** By the group's id. A binary leads a process group, which also holds what a wrapper script started. */
export async function measureGroups(groups: readonly number[]): Promise<Map<number, Usage>> {
  if (groups.length === 0) return new Map();
  const totals =
    process.platform === "linux" && existsSync("/proc/self/stat") ? groupsInProc(groups) : await groupsInPs();
  const at = Date.now();
  return new Map([...totals].map(([group, used]) => [group, { at, ...used }]));
}

function add(totals: Map<number, Totals>, group: number, seconds: number, kibibytes: number): void {
  const { cpuSeconds = 0, memoryBytes = 0 } = totals.get(group) ?? {};
  totals.set(group, { cpuSeconds: cpuSeconds + seconds, memoryBytes: memoryBytes + kibibytes * 1024 });
}

/** `ps` on Linux counts only whole seconds. */
function groupsInProc(groups: readonly number[]): Map<number, Totals> {
  const totals = new Map<number, Totals>();
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    try {
      const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
      const fields = stat
        .slice(stat.lastIndexOf(")") + 2)
        .split(" ")
        .map(Number);
      const group = fields[2] ?? 0;
      if (!groups.includes(group)) continue;
      const kibibytes = /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0;
      // Its own user and system time, and those of the children that it has waited for.
      const own = Math.max(sum(fields.slice(11, 13)) / TICKS_PER_SECOND, secondsOfLiveThreads(pid));
      add(totals, group, own + sum(fields.slice(13, 15)) / TICKS_PER_SECOND, Number(kibibytes));
    } catch {
      // The process ended meanwhile.
    }
  }
  return totals;
}

/** Exact, where ticks are too coarse to compare two light nodes. It leaves out threads that have ended. */
function secondsOfLiveThreads(pid: string): number {
  try {
    const nanosecondsOf = (thread: string): number =>
      Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"), 10) || 0;
    return sum(readdirSync(`/proc/${pid}/task`).map(nanosecondsOf)) / 1e9;
  } catch {
    return 0;
  }
}

async function groupsInPs(): Promise<Map<number, Totals>> {
  const { exitCode, stdout, output } = await runProgram("ps", ["-A", "-o", "pgid=", "-o", "rss=", "-o", "time="]);
  if (exitCode !== 0) throw new Error(`ps failed: ${output.trim()}`);
  return usageByGroup(stdout);
}

/** `ps` gives kibibytes, and a time as `[DD-]HH:MM:SS` on Linux or `MM:SS.hh` on macOS. */
export function usageByGroup(listing: string): Map<number, Totals> {
  const totals = new Map<number, Totals>();
  for (const [, group, kibibytes, days = "0", clock = ""] of listing.matchAll(
    /(\d+) +(\d+) +(?:(\d+)-)?([\d:.]+)$/gm,
  )) {
    const seconds = clock.split(":").reduce((total, part) => total * 60 + Number(part), 0) + Number(days) * 86_400;
    add(totals, Number(group), seconds, Number(kibibytes));
  }
  return totals;
}

/** `undefined` for a container that does not run. */
export async function measureContainer(engine: Engine, id: string): Promise<Usage | undefined> {
  // Without `one-shot` the engine waits a second for a second sample.
  const stats = await engine.docker.getContainer(id).stats({ stream: false, "one-shot": true });
  if (!stats.memory_stats?.usage) return undefined;
  return { at: Date.now(), cpuSeconds: stats.cpu_stats.cpu_usage.total_usage / 1e9, memoryBytes: withoutCache(stats) };
}

/** As `docker stats` counts it. The field's name differs between cgroup v1 and v2. */
function withoutCache({ memory_stats: { usage, stats } }: Docker.ContainerStats): number {
  return Math.max(0, usage - (stats?.total_inactive_file ?? stats?.inactive_file ?? 0));
}
