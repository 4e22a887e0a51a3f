import { isHangupIgnored } from "./processes/hangup.ts";

export interface RunOptions {
  readonly cwd?: string;
  /** The program's whole environment. Default: this process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Written to the program's stdin. */
  readonly input?: string;
  readonly timeoutMs?: number;
  /** Runs it in a process group of its own, where Ctrl-C in the terminal does not reach it. */
  readonly detached?: boolean;
  /** Ends the program. The call then throws the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface RunResult {
  /** Absent if the program did not start, or a signal ended it. */
  readonly exitCode?: number;
  /** The signal that ended it. A timeout sends SIGTERM. */
  readonly endSignal?: string;
  /** The system's code, such as "ENOENT", if the program did not start. */
  readonly startError?: string;
  readonly stdout: string;
  readonly stderr: string;
  /** stdout and stderr together, in the order of arrival. */
  readonly output: string;
}

/** Runs a program to its end, without a shell. A failure is returned, not thrown. */
export async function runProgram(
  command: string,
  args: readonly string[],
  { cwd, env, input, timeoutMs, detached = false, signal }: RunOptions = {},
): Promise<RunResult> {
  // Loaded late, because execa takes longer to load than most commands take to run.
  const { execa } = await import("execa");
  const result = await execa(command, args, {
    cwd,
    env,
    extendEnv: !env,
    ...(input === undefined ? { stdin: "ignore" } : { input }),
    // sudo remembers a password for one terminal session, which a detached process would leave.
    detached: detached || (isHangupIgnored() && command !== "sudo"),
    timeout: timeoutMs,
    cancelSignal: signal,
    all: true,
    reject: false,
    stripFinalNewline: false,
  });
  signal?.throwIfAborted();
  const { exitCode, stdout = "", stderr = "", all: output = "" } = result;
  const hasStarted = exitCode !== undefined || result.signal !== undefined;
  return {
    exitCode,
    endSignal: result.signal,
    startError: hasStarted ? undefined : result.code,
    stdout,
    stderr,
    output,
  };
}
