// Finds the time, the level and the message in a line, by the client's pattern or else by common custom.
import type { Level } from "./result.ts";

export interface Entry {
  readonly time?: string;
  /** Absent below a warning. */
  readonly level?: Level | "fatal";
  readonly message: string;
}

const DATE = String.raw`\d{2,4}[-/.]\d\d[-/.]\d\d[T ]|[A-Z][a-z]{2}[- ] ?\d\d? |\d\d-\d\d\|`;
const TIME = String.raw`(?:${DATE})?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?`;
const CAPITALS = "TRACE|TRC|DEBUG|DBG|INFO|INF|NOTICE|WARN(?:ING)?|WRN|ERROR|ERRO?|CRIT(?:ICAL)?|FATAL|FTL";
const WORDS = "[Tt]race|[Dd]ebug|[Ii]nfo|[Nn]otice|[Ww]arn(?:ing)?|[Ee]rr(?:or)?|[Cc]rit(?:ical)?|[Ff]atal";

const LEADING_TIME = new RegExp(String.raw`^\[?(${TIME})\]?\s*`);
const TIME_FIELD = new RegExp(String.raw`^(?:time|ts|t)="?(${TIME})"?\s*`);
/** In ordinary letters a level needs brackets, a colon or the first column, since "error" is also a common word. */
const LEVEL = new RegExp(
  String.raw`[[<(]\s*(${CAPITALS}|${WORDS})\s*[\]>)]|\b(?:level|lvl)="?(\w+)"?|(?<![\w=./-])(${CAPITALS})\b(?![=./-])|^(${WORDS})(?=[:\s])`,
);
const LEADING_LEVEL = new RegExp(
  String.raw`^ ?(?:\[\s*(${CAPITALS}|${WORDS})\s*\]|(?:level|lvl)="?(\w+)"?|(${CAPITALS})\b|(${WORDS}|[A-Z]\w*Error)(?=:))`,
);
/** Further on, such a word is part of the message. */
const LEVEL_WITHIN = 80;
const AFTER_LEVEL = new RegExp(String.raw`^[\s:|\]-]*(?:\[?(${TIME})\]?\s*)?`);
const GLOG = /^([IWEF])\d{4} (\d\d:\d\d:\d\d\.\d+) +\d* ?/;

export function levelOf(word = ""): Entry["level"] {
  switch (word[0]) {
    case "I":
    case "i":
      return undefined;
    case "W":
    case "w":
      return "warning";
    default:
      if (/^(?:f$|fatal|ftl|panic)/i.test(word)) return "fatal";
      return /^(?:e$|err|crit|fail|severe)|error$/i.test(word) ? "error" : undefined;
  }
}

/** `undefined` for a line that belongs to the entry before it. */
export function parseEntry(line: string, pattern?: RegExp): Entry | undefined {
  const match = pattern?.exec(line);
  if (!match) return line[0] === "{" ? jsonEntry(line) : customaryEntry(line);
  const message = line.slice(match.index + match[0].length);
  return { time: match.groups?.time, level: levelOf(match.groups?.level), message };
}

function customaryEntry(line: string): Entry | undefined {
  const timed = LEADING_TIME.exec(line) ?? TIME_FIELD.exec(line);
  const rest = timed ? line.slice(timed[0].length) : line;
  const found = timed ? LEVEL.exec(rest.slice(0, LEVEL_WITHIN)) : LEADING_LEVEL.exec(rest);
  if (!found) {
    if (timed) return { time: timed[1], message: rest };
    const glog = GLOG.exec(line);
    return glog ? { time: glog[2], level: levelOf(glog[1]), message: line.slice(glog[0].length) } : undefined;
  }
  const afterLevel = rest.slice(found.index + found[0].length);
  const [gap = "", laterTime] = AFTER_LEVEL.exec(afterLevel) ?? [];
  const level = levelOf(found[1] ?? found[2] ?? found[3] ?? found[4]);
  return { time: timed?.[1] ?? laterTime, level, message: afterLevel.slice(gap.length) };
}

/** By pattern, because a long line is cut and no longer parses. */
const jsonField = (names: string): RegExp => new RegExp(String.raw`"(?:${names})": ?"((?:[^"\\]|\\.)*)`);
const JSON_LEVEL = jsonField("level|lvl|severity|LogLevel");
const JSON_TIME = jsonField("time|timestamp|ts|@timestamp|Timestamp");
const JSON_MESSAGE = jsonField("msg|message|Message");

function jsonEntry(line: string): Entry | undefined {
  const word = JSON_LEVEL.exec(line)?.[1];
  if (word === undefined) return undefined;
  return { time: JSON_TIME.exec(line)?.[1], level: levelOf(word), message: JSON_MESSAGE.exec(line)?.[1] ?? line };
}

const FULL_TIME = /^(\d\d)?(\d\d)[-/.](\d\d)[-/.](\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d{1,3})\d*)?(.*)/;

/** Unix milliseconds, or NaN. A time without a zone is UTC. One without a year can be compared only with its own kind. */
export function millisecondsOf(time: string | undefined): number {
  if (!time) return Number.NaN;
  if (time.endsWith("Z") && time[4] === "-") return Date.parse(time);
  const [, century = "20", year, month, day, clock, fraction = "0", zone] = FULL_TIME.exec(time) ?? [];
  if (year) return Date.parse(`${century}${year}-${month}-${day}T${clock}.${fraction}${zone || "Z"}`);
  return Date.parse(`${/^\d\d:/.test(time) ? "Jan 1 " : ""}${time} 2000 UTC`);
}
