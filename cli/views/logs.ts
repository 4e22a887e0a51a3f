import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { LogLine } from "../../devnet/runners/runner.ts";
import { interruptSignal } from "../interrupt.ts";
import { paint, print, textStream } from "../output.ts";

const COLOURS = ["cyan", "magenta", "blue", "green", "yellow"] as const;

/**
 * Prints log lines behind their node's name, in one column. Lines that come together are written together. Their
 * promise resolves once the output can take more, and rejects after an interrupt.
 */
export function logPrinter(names: readonly string[]): (line: LogLine) => Promise<void> {
  const width = Math.max(...names.map((name) => name.length));
  const prefixes = new Map(
    names.map((name, index) => [name, paint(COLOURS[index % COLOURS.length] ?? "cyan", `${name.padEnd(width)} |`)]),
  );
  const signal = interruptSignal();
  const waiting: string[] = [];
  let written = Promise.resolve();
  const write = async (): Promise<void> => {
    print(waiting.splice(0).join("\n"));
    // A file or a terminal never asks for a pause, but signals and errors need a turn of the event loop.
    await (textStream().writableNeedDrain ? once(textStream(), "drain", { signal }).catch(() => {}) : undefined);
    await nextTurn();
    signal.throwIfAborted();
  };
  return ({ name, text }) => {
    if (waiting.push(`${prefixes.get(name)} ${text}`) === 1) {
      written = Promise.resolve().then(write);
      written.catch(() => {});
    }
    return written;
  };
}
