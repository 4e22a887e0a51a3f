import { fstatSync } from "node:fs";
import { isatty } from "node:tty";

let isIgnored = false;

/**
 * Keeps the effect of `nohup`, which Node.js undoes at its start. A launcher has looked before that, and has `told`
 * "ignored" or "default". Without one, the sign is what `nohup` also does: the output goes to a file, and none to the terminal.
 */
export function honourNohup(told: string | undefined): void {
  const stdout = fstatSync(1);
  isIgnored = told ? told === "ignored" : !(isatty(1) || isatty(2) || stdout.isFIFO() || stdout.isSocket());
  if (isIgnored) process.on("SIGHUP", () => {});
}

/** If so, a child must be detached: it would not inherit that, and a shell sends SIGHUP to the whole job. */
export const isHangupIgnored = (): boolean => isIgnored;
