import type { LogFormat, LogFormats } from "../../config/log-format.ts";
import { explainExit } from "../exit-cause.ts";
import { tracksBlocks } from "./block-lines.ts";
import { CrashList } from "./crashes.ts";
import { millisecondsOf } from "./entry.ts";
import { MessageGroups } from "./messages.ts";
import type { Crash, NodeTriage } from "./result.ts";
import { safeText } from "./text.ts";

/** A log that has not named its client by then never will. */
const LINES_TO_RECOGNIZE = 500;
/** Somebody asked for these. */
const ORDERLY_EXIT = /^(exit code (0|130|143)|signal SIG(INT|TERM))$/;

/** What is known about one node, from all its streams. */
export class NodeLog {
  readonly messages = new MessageGroups();
  readonly crashes = new CrashList();
  format: LogFormat | undefined;
  lines = 0;
  harmlessCount = 0;
  /** Why its process ended, if it ended by itself. */
  exitReason: string | undefined;
  #firstError: { text: string; at: number } | undefined;

  constructor(
    readonly name: string,
    private client: string | undefined,
    private readonly formats: LogFormats,
  ) {
    this.format = formats.get(client ?? "");
  }

  countLine(line: string): void {
    if (++this.lines > LINES_TO_RECOGNIZE || this.format) return;
    const [client, format] = [...this.formats].find(([, { recognize }]) => recognize?.test(line)) ?? [];
    this.client ??= client;
    this.format = format;
  }

  /** Streams are read one after another, so the earliest time wins, and else the first to be read. */
  noteFirstError(line: string, time: string | undefined): void {
    const at = millisecondsOf(time);
    if (!this.#firstError || at < this.#firstError.at) this.#firstError = { text: safeText(line), at };
  }

  result(lastTime: string | undefined): NodeTriage {
    const crashes = this.#crashesWithExit(lastTime === undefined ? null : safeText(lastTime));
    return {
      name: safeText(this.name),
      client: this.client === undefined ? null : safeText(this.client),
      lines: this.lines,
      tracksBlocks: tracksBlocks(this.format ?? {}),
      firstError: this.#firstError?.text ?? crashes[0]?.text ?? null,
      crashes,
      crashCount: Math.max(this.crashes.count, crashes.length),
      messages: this.messages.list(),
      harmlessCount: this.harmlessCount,
    };
  }

  /** A signal, or the kernel's kill for lack of memory, leaves no line in the log. */
  #crashesWithExit(lastTime: string | null): Crash[] {
    const crashes = this.crashes.traces.map((trace) => trace.toCrash());
    const reason = this.exitReason;
    if (reason === undefined || ORDERLY_EXIT.test(reason)) return crashes;
    const ending = safeText(`The process ended: ${reason}. ${explainExit({ reason, lines: [] })?.cause ?? ""}`);
    const last = crashes.pop();
    return [...crashes, { time: last?.time ?? lastTime, text: last ? `${last.text}\n${ending}` : ending }];
  }
}
