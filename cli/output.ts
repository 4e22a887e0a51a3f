import { styleText } from "node:util";

type Style = "red" | "green" | "yellow" | "blue" | "magenta" | "cyan" | "dim" | "bold";

let isJson = false;
let hasPrintedJson = false;
const copies: ((line: string) => void)[] = [];

/** With `--json`, stdout holds one document and everything else goes to stderr. */
export function reserveStdoutForJson(): void {
  isJson = true;
}

/** Whether `--json` was given and its document is still to come. */
export function isJsonPending(): boolean {
  return isJson && !hasPrintedJson;
}

/** Where text for people goes. */
export function textStream(): NodeJS.WriteStream {
  return isJson ? process.stderr : process.stdout;
}

/** Passes every line printed from now on to `copy`. */
export function copyOutput(copy: (line: string) => void): void {
  copies.push(copy);
}

function write(stream: NodeJS.WriteStream, text: string): void {
  stream.write(`${text}\n`);
  for (const copy of copies) copy(text);
}

export function print(text = ""): void {
  write(textStream(), text);
}

export function printWarning(message: string): void {
  write(process.stderr, `${paint("yellow", "warning:", process.stderr)} ${message}`);
}

export function printHint(message: string): void {
  write(process.stderr, `${paint("cyan", "hint:", process.stderr)} ${message}`);
}

export function printError(message: string): void {
  write(process.stderr, `${paint("red", "error:", process.stderr)} ${message}`);
}

export function printJson(document: unknown): void {
  hasPrintedJson = true;
  write(process.stdout, JSON.stringify(document, null, 2));
}

/** For a stream of documents, one on each line. */
export function printJsonLine(document: unknown): void {
  hasPrintedJson = true;
  write(process.stdout, JSON.stringify(document));
}

export function paint(style: Style, text: string, stream: NodeJS.WriteStream = textStream()): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text) : text;
}
