import type { Level, Message } from "./result.ts";
import { copyOf, safeText, templateOf } from "./text.ts";

const MAX_TEMPLATES = 500;
const MAX_EXAMPLE_LINES = 10;
const OTHERS = "(other messages)";

interface Group {
  count: number;
  readonly example: string[];
}

/** Counts a node's warnings and errors by template. */
export class MessageGroups {
  readonly #groups: Record<Level, Map<string, Group>> = { error: new Map(), warning: new Map() };

  /** For the first entry of its kind, it returns a function that takes the entry's further lines. */
  add(level: Level, message: string, lines: readonly string[]): ((line: string) => void) | undefined {
    const groups = this.#groups[level];
    const template = templateOf(message);
    const isFull = groups.size >= MAX_TEMPLATES;
    const group = groups.get(template) ?? (isFull ? groups.get(OTHERS) : undefined);
    if (group) {
      group.count++;
      return undefined;
    }
    const example = lines.map(safeText);
    groups.set(isFull ? OTHERS : copyOf(template), { count: 1, example });
    return (line) => {
      if (example.length < MAX_EXAMPLE_LINES) example.push(safeText(line));
    };
  }

  /** The most frequent first, and errors before warnings that are as frequent. */
  list(): Message[] {
    return (["error", "warning"] as const)
      .flatMap((level) =>
        [...this.#groups[level]].map(([template, { count, example }]) => ({
          level,
          template: safeText(template),
          count,
          example: example.join("\n").trim(),
        })),
      )
      .sort((a, b) => b.count - a.count);
  }
}
