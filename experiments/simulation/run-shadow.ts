import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, closeSync, openSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { cursorAt, linesAfter } from "../../base/files/log-cursor.ts";
import { withinTime } from "../../base/pause.ts";
import { identify } from "../../base/processes/process-identity.ts";
import { killTree } from "../../base/processes/process-tree.ts";
import { runProgram } from "../../base/run-program.ts";
import type { Context } from "../../devnet/context.ts";
import type { Shadow } from "../../devnet/doctor/shadow.ts";
import { type Event, shadowFiles } from "./job.ts";

const POLL_MS = 200;
/** After the monitor's last word, only a node behind a wrapper script can keep Shadow busy. */
const END_GRACE_MS = 3000;
const MIN_FREE_BYTES = 2 ** 20;
const KEPT_ERROR_LENGTH = 64 * 1024;
const SHOWN_LINES = 8;
/** Ends the whole process group when its standard input closes, which happens even if spin-node gets SIGKILL. */
const GUARD = 'exec 3<&0; { read -r <&3; kill -KILL 0; } >/dev/null 2>&1 & exec "$@" 3<&- </dev/null';

function isDiskFull(dir: string): boolean {
  const { bavail, bsize, files, ffree } = statfsSync(dir);
  return bavail * bsize < MIN_FREE_BYTES || (files > 0 && ffree === 0);
}

function quoteEnd(lines: readonly string[]): string {
  const telling = lines.filter((line) => line.trim() && !/^\s+(\d+:|at )|^\*\* |^stack backtrace|^note: /i.test(line));
  return telling
    .slice(-SHOWN_LINES)
    .map((line) => `\n  │ ${line}`)
    .join("");
}

/**
 * Runs the simulation that `layout` holds, and leaves no process behind. Returns why it was cut short, if it was.
 * `onPoll` is called several times a second, with the events since its last call.
 */
export async function runShadow(
  { layout, variables, signal }: Context,
  shadow: Shadow,
  onPoll: (events: readonly Event[]) => void,
): Promise<string | undefined> {
  const files = shadowFiles(layout);
  const log = openSync(files.log, "w");
  const marker = { SPIN_NODE_SIMULATION: layout.networkDir };
  const child = spawn("bash", ["-c", GUARD, "shadow", shadow.path, "--data-directory", files.data, files.config], {
    cwd: files.dir,
    env: { ...variables, ...marker },
    stdio: ["pipe", log, "pipe"],
    detached: true,
  });
  closeSync(log);
  await once(child, "spawn");
  const tree = {
    leader: identify(child.pid ?? 0),
    variable: Object.entries(marker).flat().join("="),
    argument: files.config,
  };
  let errors = "";
  child.stderr?.on("data", (chunk) => {
    errors = (errors + chunk).slice(-KEPT_ERROR_LENGTH);
  });
  const closed = once(child, "close");
  const exited = once(child, "exit").then(([code, name]) => (name ? `signal ${name}` : `exit code ${code}`));

  const cursor = cursorAt(files.events, 0);
  let endedAt: number | undefined;
  const monitorErrors = (): string => {
    const file = join(files.data, "hosts/monitor", `${process.execPath.split("/").at(-1)}.1000.stderr`);
    return quoteEnd([...linesAfter(file, cursorAt(file, 0), SHOWN_LINES)].flat());
  };
  const watch = async (): Promise<string | undefined> => {
    for (;;) {
      const exit = await withinTime(exited, POLL_MS);
      const events: Event[] = [...linesAfter(files.events, cursor)].flat().map((line) => JSON.parse(line));
      onPoll(events);
      if (events.some(({ kind }) => kind === "end")) endedAt = Date.now();
      if (isDiskFull(layout.networkDir))
        return `The disk of ${layout.networkDir} is full. Free some space, or give --out a folder on another disk.`;
      if (endedAt !== undefined) {
        if (exit || Date.now() - endedAt > END_GRACE_MS) return undefined;
      } else if (signal?.aborted) return "Interrupted.";
      else if (/process 'monitor\..* exited with status/.test(errors))
        return `The monitor inside the simulation ended before its verdict. See ${files.log}.${monitorErrors()}`;
      else if (exit)
        return `Shadow ended before the verdict (${exit}). See ${files.log}.${quoteEnd(errors.split("\n"))}`;
    }
  };
  try {
    return await watch();
  } finally {
    const wasKilled = child.exitCode !== 0;
    await killTree(tree);
    child.stdin?.destroy();
    await closed;
    // A Shadow that did not end by itself leaves its shared memory behind.
    if (wasKilled) await runProgram(shadow.path, ["--shm-cleanup"], { env: variables, detached: true });
    if (!isDiskFull(layout.networkDir)) appendFileSync(files.log, errors);
  }
}
