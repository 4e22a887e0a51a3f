// Finds and ends everything that a program started, also after the program itself has ended.
import { readdirSync, readFileSync } from "node:fs";
import { SpinNodeError } from "../errors.ts";
import { pollUntil } from "../poll.ts";
import { runProgram } from "../run-program.ts";
import { identify, isAlive, type ProcessId } from "./process-identity.ts";
import { sendSignal } from "./signals.ts";

const KILL_TIMEOUT_MS = 10_000;

export interface ProcessTree {
  /** The first process. It leads a process group. */
  readonly leader: ProcessId;
  /** `NAME=value`: a variable that only this tree has, and that children inherit when they leave the group. */
  readonly variable: string;
  /** An argument that only this tree has. The id of a dead leader may be reused, so its group alone proves nothing. */
  readonly argument: string;
}

interface Row {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly commandLine: string;
  /** Empty where the system does not show them. */
  readonly variables: readonly string[];
}

function rowsFromProc(): Row[] {
  const read = (pid: string, file: string): string => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, "utf8");
    } catch {
      return "";
    }
  };
  const pids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) => {
    const stat = read(pid, "stat");
    const [state = "", parent, group] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    if ("ZX".includes(state)) return [];
    const [commandLine, variables] = [read(pid, "cmdline"), read(pid, "environ").split("\0")];
    return { pid: Number(pid), parent: Number(parent), group: Number(group), commandLine, variables };
  });
}

async function rowsFromPs(): Promise<Row[]> {
  const { stdout } = await runProgram("/bin/ps", ["-axww", "-o", "pid=,ppid=,pgid=,stat=,command="], {
    detached: true,
  });
  return [...stdout.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(
    ([, pid, parent, group, commandLine = ""]) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      commandLine,
      variables: [],
    }),
  );
}

let nextScan: Promise<Row[]> | undefined;

/** Callers that ask at the same moment share one scan, so that 200 nodes do not cost 200 of them. */
function scan(): Promise<Row[]> {
  nextScan ??= new Promise((resolve) => setImmediate(resolve)).then(() => {
    nextScan = undefined;
    return process.platform === "linux" ? rowsFromProc() : rowsFromPs();
  });
  return nextScan;
}

export async function processesOf({ leader, variable, argument }: ProcessTree): Promise<ProcessId[]> {
  const rows = (await scan()).filter(({ pid }) => pid !== process.pid);
  const group = rows.filter((row) => row.group === leader.pid);
  const isOurGroup = isAlive(leader) || group.some(({ commandLine }) => commandLine.includes(argument));
  const members = new Set([...(isOurGroup ? group : []), ...rows.filter((row) => row.variables.includes(variable))]);
  for (const { pid } of members) for (const row of rows) if (row.parent === pid) members.add(row);
  return [...members].map(({ pid }) => identify(pid));
}

/** Returns the processes that got the signal. */
export async function signalTree(tree: ProcessTree, ...signals: NodeJS.Signals[]): Promise<ProcessId[]> {
  const members = await processesOf(tree);
  for (const signal of signals) for (const { pid } of members) sendSignal(pid, signal);
  return members;
}

/** Sends SIGKILL until none of the processes is left. */
export async function killTree(tree: ProcessTree, known: readonly ProcessId[] = []): Promise<void> {
  let left = known;
  const isGone = async (): Promise<boolean> => {
    left = [...(await processesOf(tree)), ...left.filter(isAlive)];
    for (const { pid } of left) sendSignal(pid, "SIGKILL");
    return left.length === 0;
  };
  if (await pollUntil(isGone, { everyMs: 50, timeoutMs: KILL_TIMEOUT_MS })) return;
  throw new SpinNodeError("timeout", {
    reason: `Process ${left[0]?.pid} is still there after SIGKILL. It may be waiting for a disk.`,
    fix: "Run the command again once it has ended.",
  });
}

/** Asks the processes to end, and kills those that have not after `seconds`. Returns whether it had to. */
export async function endTree(tree: ProcessTree, signal: NodeJS.Signals, seconds: number): Promise<boolean> {
  // A paused process handles the signal only once it runs again.
  const members = await signalTree(tree, signal, "SIGCONT");
  const hasEnded = await pollUntil(() => !members.some(isAlive), { everyMs: 20, timeoutMs: seconds * 1000 });
  if (members.length > 0) await killTree(tree, members);
  return !hasEnded;
}
