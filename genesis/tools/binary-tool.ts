import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../base/errors.ts";
import { runProgram } from "../../base/run-program.ts";
import { shellLine } from "../../base/wording.ts";
import type { Tool, ToolJob } from "./tool.ts";

const LINES_SHOWN = 10;

export function binaryTool(path: string): Tool {
  return { name: path, run: (job) => runBinary(path, job) };
}

async function runBinary(path: string, job: ToolJob): Promise<void> {
  const args = job.args(job.workDir);
  const { exitCode, endSignal, startError, output } = await runProgram(path, args, { signal: job.signal });
  if (startError) {
    const reason = `${path} is not an executable file.`;
    throw new SpinNodeError("binary-missing", { reason, fix: "Build it, or correct the path." });
  }
  if (exitCode !== 0) throw toolFailure([path, ...args], exitCode ?? endSignal, output.trimEnd().split("\n"));
}

export function toolFailure(command: string[], status: number | string | undefined, output: string[]): SpinNodeError {
  const lastLines = output.slice(-LINES_SHOWN).map((line) => `\n  ${stripVTControlCharacters(line)}`);
  return new SpinNodeError("tool-failed", `${shellLine(command)} ended with ${status}.${lastLines.join("")}`);
}
