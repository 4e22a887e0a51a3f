// Tools that collect a node's output wrap each line in something of their own.
import { plainLine } from "./text.ts";

export interface Unwrapped {
  readonly text: string;
  /** Where the wrapper names it, since one file may then hold several nodes. */
  readonly node?: string;
  readonly stream?: string;
}

type Unwrap = (line: string) => Unwrapped | undefined;

/** `spin-node logs` and `docker compose logs`, which adds `-1`. Without a node's number, a level would pass for a name. */
const NAMED = /^([A-Za-z][\w.-]*?[_-]\d+)(?:-1)? +\|(?: |$)/;
/** `journalctl` and syslog: the time, the host, and the program with its process id. */
const JOURNAL = /^(?:[A-Z][a-z]{2} [ \d]\d [\d:.]{8,15}|[\d-]{10}T[\d:.]+[+-][\d:]+) \S+ [^\s[]+\[\d+\]:(?: |$)/;
/** Docker's own file of a container. A line that is too long has lost its end. */
const DOCKER_JSON = /^\{"log":"(.*?)(?:(?:\\r)?\\n)?(?:","stream":"(stdout|stderr)",.*)?$/;

const WRAPPERS: readonly Unwrap[] = [
  (line) => {
    const plain = plainLine(line);
    const match = NAMED.exec(plain);
    return match ? { node: match[1], text: plain.slice(match[0].length) } : undefined;
  },
  (line) => {
    const match = JOURNAL.exec(line);
    return match ? { text: line.slice(match[0].length) } : undefined;
  },
  (line) => {
    const match = DOCKER_JSON.exec(line);
    return match ? { text: unescaped(match[1] ?? ""), stream: match[2] } : undefined;
  },
];

/** A tool may begin with a few lines of its own. */
const TRIED_LINES = 5;

function unescaped(text: string): string {
  try {
    return JSON.parse(`"${text}"`);
  } catch {
    return text;
  }
}

/** For one file. Its first lines decide which wrapper it has, if any. */
export function unwrapper(): Unwrap {
  let wrapper: Unwrap | undefined;
  let tried = 0;
  return (line) => {
    if (!wrapper && tried++ < TRIED_LINES) wrapper = WRAPPERS.find((unwrap) => unwrap(line));
    return wrapper?.(line);
  };
}
