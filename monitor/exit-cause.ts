// Why a process ended, from its exit status and the end of its output.
import { constants } from "node:os";
import type { Exit } from "./process-report.ts";

export interface ExitCause {
  /** A whole sentence that starts with "It", "Its" or "The". */
  readonly cause: string;
  readonly fix: string;
}

/** What runners add to an exit status. It is part of the stored format. */
export const OUT_OF_MEMORY = ", out of memory";
export const OTHER_CPU = ", built for another CPU";

const MORE_MEMORY = "Give it more memory (`memory:` in its row), or run fewer nodes on that machine.";
const REPORT_CRASH = "This is a bug in the client. A start with `--coreDumps` keeps a core file for the report.";
const RIGHT_BUILD =
  "Use a build for that machine's CPU. For an image, `platform:` in its row picks one that is emulated.";

/** Searched in the exit status and the last lines. `$1` is the pattern's first group. */
const BY_TEXT: readonly [pattern: RegExp, cause: string, fix: string][] = [
  [/^[^\n]*, out of memory/, "The kernel killed it for lack of memory.", MORE_MEMORY],
  [
    /^[^\n]*, built for another CPU|exec format error|cannot execute binary file|bad CPU type|\bENOEXEC\b/i,
    "It is built for another kind of CPU.",
    RIGHT_BUILD,
  ],
  [
    /(?:error while loading shared libraries:|Error loading shared library|Library not loaded:) ([\w./@+-]+)/,
    "It needs the library $1, which is missing.",
    "Install that library, or use the client's image.",
  ],
  [
    /version .((?:GLIBC|GLIBCXX|CXXABI)_[\d.]+)' not found/,
    "It needs $1, and the system's library is older.",
    "Build it on that machine, or use the client's image.",
  ],
  [
    /^it could not be run: .*ENOENT|exec \S+: no such file or directory|required file not found|bad interpreter/i,
    "Its program, or the loader or interpreter that the program names, is missing.",
    "Check that it is built for that system: `file` and `ldd` show what it needs.",
  ],
  [/no space left on device|\bENOSPC\b|disk quota exceeded/i, "Its disk is full.", "Free some space there."],
  [
    /memory allocation of \d+ bytes failed|out of memory|std::bad_alloc|OutOfMemory/i,
    "It could not get more memory.",
    MORE_MEMORY,
  ],
  [
    /address (?:already )?in use|\bEADDRINUSE\b/i,
    "It needs a port that is in use.",
    "Stop the program that holds the port, or change the port in its row.",
  ],
  [/too many open files|\bEMFILE\b/i, "It reached the limit of open files.", "Raise that limit (`ulimit -n`)."],
  [
    /unexpected argument|unrecognized (?:option|argument)|unknown (?:option|flag)|flag provided but not defined/i,
    "It does not know one of its flags.",
    "Check that the build fits the profile. A start with `--dry-run` shows the flags.",
  ],
  [/panicked at|^panic: |thread \d+ panic/m, "It panicked.", REPORT_CRASH],
];

const SENT_BY_OTHERS = "Find out what sent the signal: it was not spin-node.";
const BY_SIGNAL: Readonly<Record<string, readonly [cause: string, fix: string]>> = {
  SIGILL: [
    "It ran an instruction that this CPU lacks (SIGILL).",
    "Use a build for an older CPU, or build it on that machine.",
  ],
  SIGSEGV: ["It crashed on a bad memory access (SIGSEGV).", REPORT_CRASH],
  SIGBUS: ["It crashed on a bad memory access (SIGBUS), which a full disk can cause too.", REPORT_CRASH],
  SIGFPE: ["It crashed on an arithmetic error (SIGFPE).", REPORT_CRASH],
  SIGABRT: ["It aborted itself (SIGABRT).", REPORT_CRASH],
  SIGTRAP: ["It stopped at a failed check (SIGTRAP).", REPORT_CRASH],
  SIGSYS: ["It made a system call that is not allowed there (SIGSYS).", "Check the container's seccomp profile."],
  SIGXCPU: ["It reached its limit of processor time (SIGXCPU).", "Raise that limit (`ulimit -t`)."],
  SIGXFSZ: ["It reached the limit of a file's size (SIGXFSZ).", "Raise that limit (`ulimit -f`)."],
  SIGKILL: [
    "It was killed (SIGKILL), by a program or for lack of memory.",
    "`dmesg` shows whether the kernel killed it.",
  ],
  SIGTERM: ["It was told to stop (SIGTERM).", SENT_BY_OTHERS],
  SIGINT: ["It was told to stop (SIGINT).", SENT_BY_OTHERS],
  SIGHUP: ["It was told to stop (SIGHUP).", SENT_BY_OTHERS],
};

const BY_CODE: Readonly<Record<string, readonly [cause: string, fix: string]>> = {
  0: ["It ended without an error, as a client does when it is told to stop.", ""],
  101: ["It panicked: Rust programs end with this code then.", REPORT_CRASH],
  126: ["Its program could not be executed.", "Check the file's permissions, and that it is built for that system."],
  127: [
    "Its program, or one that it runs, was not found.",
    "Check the path of the binary, or the image's entry point.",
  ],
};

/** `undefined` where nothing more is known than the exit status. */
export function explainExit({ reason, lines }: Exit): ExitCause | undefined {
  const text = [reason, ...lines].join("\n");
  for (const [pattern, cause, fix] of BY_TEXT) {
    const match = pattern.exec(text);
    if (match) return { cause: cause.replace("$1", () => match[1] ?? ""), fix };
  }
  const [, kind, status = ""] = /^(signal|exit code) (\w+)/.exec(reason) ?? [];
  // A shell and a container report a signal as 128 plus its number.
  const number = Number(status) - (kind === "signal" ? 0 : 128);
  const signal = Object.entries(constants.signals).find(([name, value]) => name === status || value === number)?.[0];
  const known = (signal && BY_SIGNAL[signal]) || (kind === "exit code" && BY_CODE[status]);
  return known ? { cause: known[0], fix: known[1] } : undefined;
}
