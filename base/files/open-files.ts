import { existsSync, readFileSync } from "node:fs";
import { SpinNodeError } from "../errors.ts";
import { runProgram } from "../run-program.ts";

/** Node.js's own, with room to spare. */
const BASE_FILES = 64;
/** No system has a lower limit, so it is not worth asking. */
const LOWEST_LIMIT = 256;
const LIMITS_FILE = "/proc/self/limits";

/** NaN if there is none. /proc is the quicker way. */
async function openFileLimit(): Promise<number> {
  const text = existsSync(LIMITS_FILE)
    ? /^Max open files +(\S+)/m.exec(readFileSync(LIMITS_FILE, "utf8"))?.[1]
    : (await runProgram("/bin/sh", ["-c", "ulimit -n"])).stdout;
  return Number.parseInt(text ?? "", 10);
}

/** Refuses `work` that needs more open files than this process may have. Node.js has raised the soft limit already. */
export async function requireOpenFiles(count: number, work: string): Promise<void> {
  const needed = BASE_FILES + count;
  if (needed <= LOWEST_LIMIT) return;
  const limit = await openFileLimit();
  if (!(limit < needed)) return;
  throw new SpinNodeError("system-error", {
    reason: `${work} needs up to ${needed} open files, and the limit is ${limit}.`,
    fix: "Raise the hard limit (`ulimit -Hn`; LimitNOFILE in a systemd unit), and run the command again.",
  });
}
