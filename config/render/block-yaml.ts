// Writes lean-quickstart's plain layout line by line, since some clients read the file with a line parser.

/** No line for an absent value. Text is always quoted, so that no parser takes it for a number. */
export function field(name: string, value: string | number | boolean | undefined): string[] {
  return value === undefined
    ? []
    : [`${/^[\w.-]+$/.test(name) ? name : JSON.stringify(name)}: ${JSON.stringify(value)}`];
}

export function fields(values: Readonly<Record<string, string | number | undefined>>): string[] {
  return Object.entries(values).flatMap(([name, value]) => field(name, value));
}

/** No lines when it would be empty. */
export function section(name: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`${name}:`, ...lines.map((line) => line && `  ${line}`)];
}

export function listItem(lines: readonly string[]): string[] {
  return lines.map((line, index) => `${index === 0 ? "-" : " "} ${line}`);
}

export function linesOf(yaml = ""): string[] {
  return yaml.split("\n").filter(Boolean);
}

export function textOf(lines: readonly string[]): string {
  return `${lines.join("\n")}\n`;
}
