import { mkdirSync } from "node:fs";
import { homedir, release } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { inspect } from "node:util";
import { messageOf } from "../base/errors.ts";
import { MB } from "../base/files/read-limited.ts";
import { appendToLog } from "../base/files/rotate.ts";
import { packageVersion } from "../base/package-paths.ts";
import { redactArguments, redactUrlsInText } from "../base/redact.ts";
import { shellLine } from "../base/wording.ts";

const SHOWN_LENGTH = 300;
const SHOWN_TRACE_LINES = 6;
const KEPT_LENGTH = 20_000;

/** A few lines about an error that is a fault of ours. Its trace goes to a file. */
export function describeUnexpected(error: unknown): string {
  const trace = redactUrlsInText(inspect(error, { depth: 3 })).slice(0, KEPT_LENGTH);
  const file = keep(trace);
  const shorten = (text: string, count: number): string[] =>
    text.split("\n", count).map((line) => redactUrlsInText(line).slice(0, SHOWN_LENGTH));
  const details = file
    ? [...shorten(messageOf(error), 1), `The trace is in ${file}`]
    : shorten(trace, SHOWN_TRACE_LINES);
  return ["This is a fault in spin-node; please report it.", ...details].join("\n");
}

/** Returns the file, if it could be written. */
function keep(trace: string): string | undefined {
  try {
    const { XDG_STATE_HOME = "" } = process.env;
    const stateHome = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(homedir(), ".local/state");
    const file = join(stateHome, "spin-node/errors.log");
    mkdirSync(dirname(file), { recursive: true });
    const lines = [
      `[${new Date().toISOString()}] ${shellLine(redactArguments(process.argv.slice(1)))}`,
      `spin-node ${packageVersion()}, Node.js ${process.version}, ${process.platform} ${release()} ${process.arch}`,
      trace,
    ];
    return appendToLog(file, `${lines.join("\n")}\n\n`, MB, 0o600) ? file : undefined;
  } catch {
    return undefined;
  }
}
