import { Composer, CST, Lexer, LineCounter, Parser, type YAMLError } from "yaml";
import { MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY_VALUES } from "../limits.ts";
import type { ConfigProblem } from "../network.ts";
import { ConfigError, fileError, type Path } from "./problems.ts";
import { checkSize, decodeText, readYamlBytes } from "./text-file.ts";
import { childOf, isEmpty, TreeBuilder, type YamlValue } from "./tree.ts";

export interface YamlSource {
  readonly root: YamlValue;
  /** The line of a value, or of the nearest one around it when it is missing. */
  lineOf(path: Path): number;
}

const FIX_BY_CODE: Readonly<Partial<Record<YAMLError["code"], string>>> = {
  BAD_DQ_ESCAPE: "Put text with backslashes in single quotes.",
  BAD_SCALAR_START: "Quote the value, or remove a Markdown fence (```).",
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation here and on the next line, and quote a value that holds ": ".',
  MISSING_CHAR: "Check the quotes, brackets and indentation on this line and the one before.",
  MULTILINE_IMPLICIT_KEY: 'Write each field as "name: value", with a space after the colon.',
};

/** Throws a `ConfigError` when the file cannot be read or is not YAML. */
export async function readYaml(file: string): Promise<YamlSource> {
  return parseYaml(decodeText(readYamlBytes(file)), file);
}

export function parseYaml(rawText: string, file: string): YamlSource {
  checkSize(rawText.length, file);
  // The replacement keeps the length, so that offsets hold for the text as it was given.
  const text = rawText.replaceAll(/\r(?!\n)/g, "\n");
  const lines = new LineCounter();
  const lineAt = (offset: number): number => Math.max(1, lines.linePos(offset).line);
  refuseInvisibleCharacters(text, file);

  const composer = new Composer({ schema: "failsafe", uniqueKeys: false, merge: false, resolveKnownTags: false });
  const documents = [...composer.compose(tokensOf(text, lines, file), true, text.length)];
  const errors = documents.flatMap((document) => document.errors);
  if (errors.length > 0) throw new ConfigError(file, syntaxProblems(errors, lineAt));

  const builder = new TreeBuilder(file, lineAt);
  const roots = documents.map(({ contents }) => builder.build(contents, [])).filter((root) => !isEmpty(root));
  if (builder.problems.length > 0) throw new ConfigError(file, builder.problems);
  const [root = builder.build(null, []), second] = roots;
  if (second) throw fileError(file, second.line, 'A second YAML document starts here. Remove the "---" above it.');
  return { root, lineOf: (path) => nearest(root, path).line };
}

/** Stops at the first token past a limit, since parsing megabytes takes seconds. */
function* tokensOf(text: string, lines: LineCounter, file: string): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  const refuse = (message: string): never => {
    throw fileError(file, lines.lineStarts.length, message);
  };
  let [values, punctuation] = [0, 0];
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error") return;
    }
    if (lexeme === CST.SCALAR) values++;
    else if (/^[-,:?[\]{}]$|^["'*&!]|^---$/.test(lexeme)) punctuation++;
    // The parser's stack also holds the document and the current scalar.
    if (parser.stack.length > MAX_DEPTH + 2) refuse(TOO_DEEP);
    if (values > MAX_VALUES || punctuation > 2 * MAX_VALUES) refuse(TOO_MANY_VALUES);
  }
  yield* parser.end();
}

function refuseInvisibleCharacters(text: string, file: string): void {
  const lineOfMatch = ({ index }: RegExpExecArray): number => text.slice(0, index).split("\n").length;
  const zero = /\0/.exec(text);
  if (zero) throw fileError(file, lineOfMatch(zero), "This is not text in UTF-8 or UTF-16. Save the file as UTF-8.");
  const space = /^[ -]*(?:\w+: *)?[\u00a0\u2000-\u200b\u202f\u3000]/m.exec(text);
  if (space) {
    const message = "The line has a non-breaking or other special space before its value. Use plain spaces.";
    throw fileError(file, lineOfMatch(space), message);
  }
}

/** Later errors mostly follow from the first, so only tabs are all listed. */
function syntaxProblems(errors: readonly YAMLError[], lineAt: (offset: number) => number): ConfigProblem[] {
  const tabLines = new Set(errors.filter(({ code }) => code === "TAB_AS_INDENT").map(({ pos }) => lineAt(pos[0])));
  if (tabLines.size > 0) {
    const message = "The line is indented with a tab, which YAML forbids. Use spaces.";
    return [...tabLines].map((line) => ({ line, path: "", message }));
  }
  return errors.slice(0, 1).map(({ code, message, pos }) => {
    const cause = message.slice(0, 120).replaceAll(/\p{C}/gu, " ");
    const fix = FIX_BY_CODE[code] ?? "Check this line's indentation and punctuation.";
    return { line: lineAt(pos[0]), path: "", message: `This is not valid YAML: ${cause}. ${fix}` };
  });
}

function nearest(value: YamlValue, [key, ...rest]: Path): YamlValue {
  const child = key === undefined ? undefined : childOf(value, key);
  return child ? nearest(child, rest) : value;
}
