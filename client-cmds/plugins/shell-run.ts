import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Explanation } from "../../base/errors.ts";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { templateFile } from "../../base/package-paths.ts";
import { shellLine } from "../../base/wording.ts";
import type { LaunchRequest } from "../launch.ts";
import { parseReport, type ShellReport } from "./shell-report.ts";
import type { Workspace } from "./shell-workspace.ts";

const TIMEOUT_VARIABLE = "SPIN_NODE_SCRIPT_TIMEOUT";
const DEFAULT_TIMEOUT_SECONDS = 60;
const LONGEST_TIMEOUT_SECONDS = 86_400;
const KEPT_OUTPUT = 4000;
/** How long to wait for the rest of the output. A background job of the script can keep the pipe open for ever. */
const DRAIN_MS = 200;

/** `output` is the end of what it printed. */
export type ScriptRun = { readonly output: string } & (
  | { readonly report: ShellReport }
  | { readonly failure: Explanation }
);

/** Sources the script in a shell and a process group of its own. */
export async function runScript(input: string, workspace: Workspace, request: LaunchRequest): Promise<ScriptRun> {
  const reportFile = join(workspace.scratch, "report");
  const inputFile = join(workspace.scratch, "input");
  // In a file, because the p2p key must not show in the process list.
  await writeFile(inputFile, `${input}\n__report=${shellLine([reportFile])}\n`);
  const { output, ending } = await runBash(inputFile, workspace.usesRealFolders, request);
  const report = parseReport(await readFile(reportFile, "utf8").catch(() => ""));
  if (/: line \d+: (syntax error|unexpected EOF)/.test(output))
    return { output, failure: { reason: "the script has a syntax error." } };
  return report ? { output, report } : { output, failure: ending };
}

function timeoutSeconds({ variables }: LaunchRequest): number {
  const seconds = Number(variables[TIMEOUT_VARIABLE] || DEFAULT_TIMEOUT_SECONDS);
  if (seconds > 0) return Math.min(seconds, LONGEST_TIMEOUT_SECONDS);
  const reason = `${TIMEOUT_VARIABLE} is "${variables[TIMEOUT_VARIABLE]}".`;
  throw new SpinNodeError("invalid-usage", { reason, fix: "Give a number of seconds above 0." });
}

async function runBash(
  inputFile: string,
  keepsBackgroundJobs: boolean,
  request: LaunchRequest,
): Promise<{ output: string; ending: Explanation }> {
  const seconds = timeoutSeconds(request);
  request.signal?.throwIfAborted();
  const bash = spawn("bash", [templateFile("source-plugin.sh"), inputFile], {
    cwd: request.cwd,
    env: request.variables,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    detached: true,
  });
  let output = "";
  for (const stream of [bash.stdout, bash.stderr]) {
    stream?.setEncoding("utf8").on("data", (text) => {
      output = (output + text).slice(-KEPT_OUTPUT);
    });
  }
  // If this pipe closes before a line is written, the shell's watchdog kills the whole group.
  const watchdogPipe = (bash.stdio[3] as Writable).on("error", () => {});
  const closed = new Promise((resolve) => bash.once("close", resolve));
  let hasTimedOut = false;
  const stop = (): unknown => watchdogPipe.destroy();
  const timer = setTimeout(() => {
    hasTimedOut = true;
    stop();
  }, seconds * 1000);
  request.signal?.addEventListener("abort", stop);
  try {
    const [code, signal] = await once(bash, "exit").catch((error) => {
      throw new SpinNodeError("binary-missing", `Shell plugins need bash, which did not start: ${messageOf(error)}`);
    });
    request.signal?.throwIfAborted();
    watchdogPipe.end(keepsBackgroundJobs && code === 0 ? "done\n" : "");
    await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
    const ending = hasTimedOut
      ? {
          reason: `the script did not end within ${seconds} s.`,
          fix: `It must set its variables and return, not run the node. If it needs more seconds, set ${TIMEOUT_VARIABLE}.`,
        }
      : {
          reason: `the script ${signal ? `was killed by ${signal}` : `exited with code ${code}`}.`,
          fix: 'It is sourced, so it must run to its end or use "return".',
        };
    return { output, ending };
  } finally {
    clearTimeout(timer);
    request.signal?.removeEventListener("abort", stop);
    for (const stream of [bash.stdout, bash.stderr]) stream?.destroy();
  }
}
