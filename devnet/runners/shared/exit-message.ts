import { explainExit } from "../../../monitor/exit-cause.ts";
/** How many lines of each stream the message about an ended service shows. */
export const LAST_LINES = 8;

/** `folder` is where the rest of its output is, if that is on this machine. */
export function exitMessage(name: string, reason: string, lines: readonly string[], folder?: string): string {
  const quoted = [`Its last lines${folder ? ` (all are in ${folder})` : ""}:`, ...lines.map((line) => `  │ ${line}`)];
  const { cause, fix } = explainExit({ reason, lines }) ?? {};
  const output = lines.length > 0 ? quoted.join("\n") : "It wrote nothing.";
  return [`${name} ended: ${reason}.`, cause, fix, output].filter(Boolean).join(" ");
}
