import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../base/errors.ts";
import { shellLine } from "../../base/wording.ts";
import type { Tool, ToolJob } from "./tool.ts";

const LINES_SHOWN = 10;

export function binaryTool(path: string): Tool {
  return { name: path, run: (job) => runBinary(path, job) };
}

async function runBinary(path: string, job: ToolJob): Promise<void> {
  const { execa } = await import("execa");
  const args = job.args(job.workDir);
  const result = await execa(path, args, { all: true, stdin: "ignore", reject: false, cancelSignal: job.signal });
  job.signal?.throwIfAborted();
  if (result.code === "ENOENT" || result.code === "EACCES") {
    throw new SpinNodeError("binary-missing", `${path} is not an executable file. Build it, or correct the path.`);
  }
  if (result.failed) throw toolFailure([path, ...args], result.exitCode ?? result.signal, result.all.split("\n"));
}

export function toolFailure(command: string[], status: number | string | undefined, output: string[]): SpinNodeError {
  const lastLines = output.slice(-LINES_SHOWN).map((line) => `\n  ${stripVTControlCharacters(line)}`);
  return new SpinNodeError("tool-failed", `${shellLine(command)} ended with ${status}.${lastLines.join("")}`);
}
