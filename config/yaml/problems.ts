import { SpinNodeError } from "../../base/errors.ts";
import { plural } from "../../base/wording.ts";
import type { ConfigProblem } from "../network.ts";

/** The keys that lead to a value, such as `["validators", 2, "enrFields", "quic"]`. */
export type Path = readonly (string | number)[];

const MAX_SHOWN = 100;

/** Every mistake of one file. */
export class ConfigError extends SpinNodeError {
  override readonly name: string = "ConfigError";
  readonly file: string;
  readonly problems: readonly ConfigProblem[];
  /** They often explain a problem: a misplaced field is also a missing one. */
  readonly warnings: readonly ConfigProblem[];

  constructor(file: string, problems: readonly ConfigProblem[], warnings: readonly ConfigProblem[] = []) {
    const lines = problems.slice(0, MAX_SHOWN).map((problem) => formatProblem(file, problem));
    if (problems.length > MAX_SHOWN) lines.push(`…and ${problems.length - MAX_SHOWN} more.`);
    if (problems.length > 1) lines.unshift(`${plural(problems.length, "problem")}:`);
    super("invalid-config", lines.join("\n"));
    this.file = file;
    this.problems = problems;
    this.warnings = warnings;
  }
}

export function formatProblem(file: string, { line, message }: ConfigProblem): string {
  return `${file}:${line}: ${message}`;
}

/** An error in the file as a whole, not in one field. */
export function fileError(file: string, line: number, message: string): ConfigError {
  return new ConfigError(file, [{ line, path: "", message }]);
}

export function formatPath(path: Path): string {
  const step = (key: string | number): string => {
    if (typeof key === "number") return `[${key}]`;
    return /^[\w-]{1,80}$/.test(key) ? `.${key}` : `[${quoted(key)}]`;
  };
  return path.map(step).join("").replace(/^\./, "");
}

/** A user's text inside a message: short, on one line, and with invisible characters escaped. */
export function quoted(text: string): string {
  const escaped = (character: string): string => `\\u${character.codePointAt(0)?.toString(16).padStart(4, "0")}`;
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}…` : text).replaceAll(/(?! )[\p{C}\p{Z}]/gu, escaped);
}

/** Collects what is wrong with a file, so that all of it is reported at once. */
export class Problems {
  readonly #errors: ConfigProblem[] = [];
  readonly #warnings: ConfigProblem[] = [];
  readonly #file: string;
  readonly lineOf: (path: Path) => number;

  constructor(file: string, lineOf: (path: Path) => number) {
    this.#file = file;
    this.lineOf = lineOf;
  }

  get warnings(): ConfigProblem[] {
    return inFileOrder(this.#warnings);
  }

  error(path: Path, message: string): void {
    this.#errors.push({ line: this.lineOf(path), path: formatPath(path), message });
  }

  warn(path: Path, message: string): void {
    this.#warnings.push({ line: this.lineOf(path), path: formatPath(path), message });
  }

  toError(): ConfigError {
    return new ConfigError(this.#file, inFileOrder(this.#errors), this.warnings);
  }

  throwIfAny(): void {
    if (this.#errors.length > 0) throw this.toError();
  }
}

function inFileOrder(problems: readonly ConfigProblem[]): ConfigProblem[] {
  const distinct = new Map(problems.map((problem) => [`${problem.line} ${problem.message}`, problem]));
  return [...distinct.values()].sort((a, b) => a.line - b.line);
}
