// Most lines say nothing about blocks. One joined pattern finds that out several times faster than each in turn.
import type { LogFormat } from "../../config/log-format.ts";

type Filter = (line: string) => boolean;

const EVENTS = ["proposed", "checking", "imported", "rejected", "postponed", "undecodable", "stopping"] as const;
const GROUP_NAME = /(?<!\\)\(\?<\w+>/g;
const BACK_REFERENCE = /\\[1-9k]/;

const filters = new WeakMap<LogFormat, Filter>();

function joined(patterns: readonly RegExp[]): Filter {
  if (patterns.length === 0) return () => false;
  if (patterns.some(({ flags, source }) => flags !== "" || BACK_REFERENCE.test(source))) return () => true;
  const any = new RegExp(patterns.map(({ source }) => source.replace(GROUP_NAME, "(?:")).join("|"));
  return (line) => any.test(line);
}

/** Returns a test that fails only for a line which none of the format's events can match. */
export function eventFilterOf(format: LogFormat): Filter {
  let filter = filters.get(format);
  if (!filter) {
    filter = joined(EVENTS.flatMap((event) => format[event] ?? []));
    filters.set(format, filter);
  }
  return filter;
}
