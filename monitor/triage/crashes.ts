// How the runtimes of the clients' languages announce the end of a program.
import type { Crash } from "./result.ts";
import { safeText } from "./text.ts";

/** Each alternative is a group, so that a match tells its kind. */
const CRASH_START = new RegExp(
  `^(?:${[
    /thread '.*'(?: \(\d+\))? (?:panicked at|has overflowed its stack)|The application panicked/, // Rust
    /(?:thread \d+ )?panic: /, // Go and Zig
    /fatal (?:runtime )?error: |FATAL ERROR: |memory allocation of \d+ bytes failed/,
    /SIG(?:SEGV|ABRT|BUS|ILL|FPE): /,
    /(?:\S+: line \d+: +\d+ )?(?:Segmentation fault|Illegal instruction|Bus error|General protection exception|Aborted(?: \(core dumped\)|$| {2}))/,
    /terminate called |libc\+\+abi: terminating|\S+: \S+:\d+: .*Assertion .* failed|Assertion failed: /,
    /\*\*\* .* \*\*\*: terminated|(?:free|malloc|realloc)\(\): |double free or corruption|==\d+== ?ERROR: \w+Sanitizer/,
    /Unhandled [Ee]xception[.:]|Stack overflow\.|Fatal error\. |Process terminated\. |Exception in thread "main"/, // .NET, Java
    /Traceback \(most recent call last\):/,
    /\S+: error while loading shared libraries|exec \S+: exec format error/,
  ]
    .map(({ source }) => `(${source})`)
    .join("|")})`,
);

/** After a bare "Error: …", these show that it ended the program: Rust's reports, and Node.js's and Zig's traces. */
const TRACE_LINE = /^(?:Caused by:|Location:|Stack backtrace:|\s+at \S|\S+:\d+:\d+: 0x[\da-f]+ in )/;

const MAX_CRASHES = 20;
const MAX_TRACE_LINES = 200;
const MAX_TRACE_LENGTH = 32_000;

/** A number for the kind of crash that the line announces, or 0. */
export function crashKindOf(line: string): number {
  return CRASH_START.exec(line)?.findIndex((group, index) => index > 0 && group !== undefined) ?? 0;
}

export const isTraceLine = (line: string): boolean => TRACE_LINE.test(line);

export class Trace {
  readonly #lines: string[] = [];
  #length = 0;
  #omitted = 0;

  constructor(public time: string | undefined) {}

  add(line: string): void {
    if (this.#lines.length >= MAX_TRACE_LINES || this.#length >= MAX_TRACE_LENGTH) this.#omitted++;
    else {
      this.#lines.push(safeText(line));
      this.#length += line.length;
    }
  }

  toCrash(): Crash {
    const rest = this.#omitted > 0 ? `\n… and ${this.#omitted} more lines` : "";
    return { time: this.time === undefined ? null : safeText(this.time), text: this.#lines.join("\n").trim() + rest };
  }
}

/** A node in a restart loop crashes without end. This keeps its first crashes and its last. */
export class CrashList {
  readonly traces: Trace[] = [];
  count = 0;

  start(time: string | undefined): Trace {
    const trace = new Trace(time);
    this.traces[Math.min(this.count++, MAX_CRASHES - 1)] = trace;
    return trace;
  }
}
