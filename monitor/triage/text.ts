// A log is untrusted text of any size.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: These patterns are here to remove them.

/** The rest of a longer line is not read. */
export const MAX_LINE_LENGTH = 2000;
const MAX_TEMPLATE_LENGTH = 300;

/** Some loggers spell the escape character out, as `\x1b`. */
const ESCAPE_CODE = /(?:\x1b|\\x1b|\\u001b|\\u\{1b\})\[[\d;?]*[A-Za-z]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)/g;
/** With the characters that change the direction of text. */
const CONTROL = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
/** Numbers with their units, addresses, roots and peer ids. */
const VARIABLE =
  /(?<![A-Za-z\d])(?:\d[A-Za-z\dµ…]*(?:[.:]\d[A-Za-z\dµ]*)*|[\dA-Fa-f]{8,}\b|[A-Za-z]+\d[A-Za-z\d]{20,})/g;
const LIST = /\*(?:,? \*)+/g;

export function plainLine(line: string): string {
  const cut = line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line;
  return cut.includes("\x1b") || cut.includes("\\") ? cut.replace(ESCAPE_CODE, "") : cut;
}

/** A copy. A mere slice would keep the whole chunk of the log in memory. */
export const copyOf = (text: string): string => Buffer.from(text).toString();

/** One line that is safe to print and to keep. */
export function safeText(line: string): string {
  return copyOf(line.replace(CONTROL, (character) => (character === "\t" ? "    " : "\ufffd")).trimEnd());
}

/** What the repeats of a message have in common. */
export function templateOf(message: string): string {
  const template = message.replace(VARIABLE, "*").replace(LIST, "*").trim();
  return template.length > MAX_TEMPLATE_LENGTH ? `${template.slice(0, MAX_TEMPLATE_LENGTH)}…` : template;
}

export function firstMatch(patterns: readonly RegExp[] | undefined, line: string): RegExpExecArray | undefined {
  for (const pattern of patterns ?? []) {
    const match = pattern.exec(line);
    if (match) return match;
  }
  return undefined;
}
