import type { LogFormat } from "../../config/log-format.ts";
import type { BlockLines } from "./block-lines.ts";
import { crashKindOf, isTraceLine, type Trace } from "./crashes.ts";
import { type Entry, millisecondsOf, parseEntry } from "./entry.ts";
import { eventFilterOf } from "./event-filter.ts";
import type { NodeLog } from "./node-log.ts";
import { firstMatch, plainLine } from "./text.ts";

const NO_FORMAT: LogFormat = {};
/** What `docker logs --timestamps` puts before every line, also those of a trace. */
const DOCKER_TIME = /^[\d-]{10}T[\d:]{8}\.\d{9}Z /;
const DOCKER_TIME_LENGTH = 30;
const STOP_MS = 5000;
const START_MS = 60_000;
/** The start, in a log without times. */
const START_LINES = 200;
/** .NET puts these between an entry's head and its message. */
const SCOPE_LINE = /^\s*(?:=> |$)/;
const INDENTED = /^(?:\s|$)/;
const KEPT_LINES = 10;

/** A warning or an error whose further lines may still come. */
interface OpenEntry extends Entry {
  message: string;
  readonly lines: string[];
  addLine?: (line: string) => void;
}

/** Reads one stream of one node, a line at a time. A line without a time or a level belongs to the entry before it. */
export class StreamReader {
  lastTime: string | undefined;
  #startedAt: number | undefined;
  #stoppedAt: number | undefined;
  #isStarting = true;
  #lines = 0;
  #hasError = false;
  #open: OpenEntry | undefined;
  #crash: { trace: Trace; kind: number } | undefined;

  constructor(
    private readonly node: NodeLog,
    private readonly blocks: BlockLines,
  ) {}

  addLine(text: string): void {
    const stamp = text[DOCKER_TIME_LENGTH - 1] === "Z" ? DOCKER_TIME.exec(text)?.[0] : undefined;
    const line = plainLine(stamp ? text.slice(stamp.length) : text);
    this.#lines++;
    this.node.countLine(line);
    const format = this.node.format ?? NO_FORMAT;
    const entry = parseEntry(line, format.entry);
    const time = entry?.time ?? stamp?.trim();
    if (time) {
      this.lastTime = time;
      this.#startedAt ??= millisecondsOf(time);
    }
    // An error may report a crash. A lesser entry does not, whatever it quotes.
    const kind = entry?.time ? Number(entry.level === "error" && crashKindOf(entry.message)) : crashKindOf(line);
    if (kind > 0 && !this.#isLoggedException(line)) this.#addCrashLine(line, kind);
    else if (entry) this.#addEntry(entry, line);
    else this.#addFurtherLine(line);
    if (!eventFilterOf(format)(line)) return;
    this.blocks.read(format, line, this.lastTime);
    if (firstMatch(format.stopping, line)) this.#stoppedAt = millisecondsOf(this.lastTime);
  }

  /** Python prints the same trace under an error that the program survives. */
  #isLoggedException(line: string): boolean {
    const { time, level, lines = [] } = this.#open ?? {};
    const [, first = line] = lines;
    return time !== undefined && level === "error" && [first, line].every((text) => text.startsWith("Traceback"));
  }

  #addCrashLine(line: string, kind: number): void {
    // One crash often announces itself in several ways. The same way again is another crash.
    if (!this.#crash || this.#crash.kind === kind) this.#startCrash([line], kind);
    else this.#crash.trace.add(line);
  }

  #startCrash(lines: readonly string[], kind: number): void {
    this.#open = undefined;
    this.#crash = { trace: this.node.crashes.start(this.lastTime), kind };
    for (const line of lines) this.#crash.trace.add(line);
    this.#noteError(lines[0] ?? "");
  }

  #addEntry(entry: Entry, line: string): void {
    // A trace often ends in a line such as "ValueError: …".
    const isInTrace = this.#crash?.kind || this.#open?.lines[1]?.startsWith("Traceback");
    if (isInTrace && !entry.time && entry.level === "error") {
      this.#addFurtherLine(line);
      return;
    }
    this.#crash = undefined;
    this.#open = undefined;
    if (!entry.level) return;
    this.#open = { time: entry.time, level: entry.level, message: entry.message, lines: [line] };
    if (entry.message) this.#count(this.#open);
    if (entry.level === "fatal") this.#startCrash([line], 0);
  }

  #addFurtherLine(line: string): void {
    const open = this.#open;
    if (this.#crash) this.#crash.trace.add(line);
    else if (!open) return;
    else if (!open.message) this.#addMessageLine(open, line);
    else if (!open.time && open.level === "error" && isTraceLine(line)) this.#startCrash([...open.lines, line], 0);
    else if (open.time || INDENTED.test(line)) {
      if (open.lines.length < KEPT_LINES) open.lines.push(line);
      open.addLine?.(line);
    } else this.#open = undefined;
  }

  #addMessageLine(open: OpenEntry, line: string): void {
    if (SCOPE_LINE.test(line)) return;
    open.message = line;
    open.lines.push(line);
    this.#count(open);
  }

  #count(entry: OpenEntry): void {
    const { message, lines } = entry;
    if (this.#isHarmless(message)) {
      this.node.harmlessCount++;
      return;
    }
    const level = entry.level === "warning" ? "warning" : "error";
    entry.addLine = this.node.messages.add(level, message, lines);
    if (level === "error") this.#noteError(lines.map((line) => line.trim()).join(" "));
  }

  #isHarmless(message: string): boolean {
    const { harmless, harmlessAtStart } = this.node.format ?? NO_FORMAT;
    if (this.#isStarting) {
      const age = this.#millisecondsSince(this.#startedAt);
      this.#isStarting = Number.isNaN(age) ? this.#lines <= START_LINES : age <= START_MS;
    }
    if (this.#isStarting && firstMatch(harmlessAtStart, message)) return true;
    return this.#millisecondsSince(this.#stoppedAt) <= STOP_MS || firstMatch(harmless, message) !== undefined;
  }

  #millisecondsSince(moment: number | undefined): number {
    return moment === undefined ? Number.NaN : millisecondsOf(this.lastTime) - moment;
  }

  #noteError(line: string): void {
    if (!this.#hasError) this.node.noteFirstError(line, this.lastTime);
    this.#hasError = true;
  }
}
