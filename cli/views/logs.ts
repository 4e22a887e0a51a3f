import type { LogLine } from "../../devnet/runners/runner.ts";
import { paint, print } from "../output.ts";

const COLOURS = ["cyan", "magenta", "blue", "green", "yellow"] as const;

/** Prints log lines behind their node's name, in one column. */
export function logPrinter(names: readonly string[]): (line: LogLine) => void {
  const width = Math.max(...names.map((name) => name.length));
  const prefixes = new Map(
    names.map((name, index) => [name, paint(COLOURS[index % COLOURS.length] ?? "cyan", `${name.padEnd(width)} |`)]),
  );
  return ({ name, text }) => print(`${prefixes.get(name)} ${text}`);
}
