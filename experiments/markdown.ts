// GitHub's Markdown. Names and messages come from users and from nodes, so whatever is put in stays text.

export type Cell = string | number | null;

/** `_` and `@` mean nothing inside a word, nor `:` before a space. Left as they are, they keep the source readable. */
const SPECIAL = /[\\`*~[\]<>&|$#\r\n]|:(?! )|(?<![a-z\d])[_@]|_(?![a-z\d])/gi;

/** The special characters of Markdown and HTML become entities. */
export function escaped(cell: Cell): string {
  return String(cell ?? "-")
    .replaceAll(/[^\P{Cc}\t\r\n]/gu, "\ufffd")
    .replaceAll(SPECIAL, (character) => `&#${character.charCodeAt(0)};`);
}

export function table(heads: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [heads.map(escaped), heads.map(() => "---"), ...rows.map((row) => row.map(escaped))].map(line).join("\n");
}

export function preformatted(text: string): string {
  return `<pre>${escaped(text)}</pre>`;
}

export function paragraphs(parts: readonly (string | false | null | undefined)[]): string {
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
