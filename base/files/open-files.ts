import { SpinNodeError } from "../errors.ts";
import { runProgram } from "../run-program.ts";

/** Node.js's own, with room to spare. */
const BASE_FILES = 64;
/** No system has a lower limit, so it is not worth asking. */
const LOWEST_LIMIT = 256;

/** Refuses `work` that needs more open files than this process may have. Node.js has raised the soft limit already. */
export async function requireOpenFiles(count: number, work: string): Promise<void> {
  const needed = BASE_FILES + count;
  if (needed <= LOWEST_LIMIT) return;
  const limit = Number.parseInt((await runProgram("/bin/sh", ["-c", "ulimit -n"])).stdout, 10);
  if (!(limit < needed)) return;
  throw new SpinNodeError("system-error", {
    reason: `${work} needs up to ${needed} open files, and the limit is ${limit}.`,
    fix: "Raise the hard limit (`ulimit -Hn`; LimitNOFILE in a systemd unit), and run the command again.",
  });
}
