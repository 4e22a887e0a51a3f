import { stripVTControlCharacters } from "node:util";
import { sum } from "../../base/collections.ts";
import { isOnline, type Status } from "../../monitor/status.ts";
import { paint, print } from "../output.ts";
import { formatFindings, formatNodes, formatStatus, formatVerdict } from "./status.ts";

const ENTER = "\x1b[?1049h\x1b[?25l";
const LEAVE = "\x1b[?25h\x1b[?1049l";
const HOME = "\x1b[H";
const CLEAR_BELOW = "\x1b[J";

export interface WatchScreen {
  show(status: Status | undefined, idle: string): void;
  close(): void;
}

/** Redraws in place on a terminal, and prints the last status on closing. Elsewhere it prints each change. */
export function watchScreen(): WatchScreen {
  const out = process.stdout;
  let last = "";
  if (out.isTTY) out.write(ENTER);
  return {
    show(status, idle) {
      const text = status ? formatStatus(status) : idle;
      if (out.isTTY) {
        const frame = status ? fitToScreen(status, out.columns || 80, out.rows || 24) : idle;
        out.write(HOME + CLEAR_BELOW + frame);
      } else if (text !== last) print(`${text}\n`);
      last = text;
    },
    close() {
      if (!out.isTTY) return;
      out.write(LEAVE);
      print(last);
    },
  };
}

/** On a short screen the findings stay, and nodes that are not online are listed first. */
export function fitToScreen(status: Status, columns: number, rows: number): string {
  const summary = `\n${formatVerdict(status)}\n${formatFindings(status)}`.trimEnd();
  const heightOf = (line: string): number => Math.max(1, Math.ceil(stripVTControlCharacters(line).length / columns));
  const room = rows - 1 - sum(summary.split("\n").map(heightOf));
  if (status.nodes.length <= room) return formatStatus(status);
  const shown = status.nodes
    .toSorted((a, b) => Number(isOnline(a)) - Number(isOnline(b)))
    .slice(0, Math.max(0, room - 1));
  return [formatNodes(shown), paint("dim", `… and ${status.nodes.length - shown.length} more`), summary].join("\n");
}
