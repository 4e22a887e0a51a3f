import { join } from "node:path";
import { LineCounter, parseDocument } from "yaml";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import type { GenesisFile } from "./names.ts";

/** A genesis file in YAML. Every scalar is text, so that hex is never taken for a number. */
export interface GenesisYaml {
  readonly value: unknown;
  /** The error for a mistake at this path of the document. */
  errorAt(path: readonly (string | number)[], cause: string): SpinNodeError;
}

export async function readGenesisYaml(dir: string, name: GenesisFile): Promise<GenesisYaml> {
  const file = join(dir, name);
  return parseGenesisYaml(file, await readGenesisText(file));
}

export async function readGenesisText(file: string): Promise<string> {
  try {
    return readLimited(file).toString();
  } catch (error) {
    throw unreadable(file, systemCodeOf(error) === "ENOENT" ? "the file is missing" : messageOf(error));
  }
}

export function parseGenesisYaml(file: string, text: string): GenesisYaml {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { schema: "failsafe", lineCounter, prettyErrors: false });
  const errorAtOffset = (offset: number, cause: string): SpinNodeError =>
    unreadable(`${file}:${lineCounter.linePos(offset).line}`, cause);
  const [error] = document.errors;
  if (error) throw errorAtOffset(error.pos[0], `not valid YAML (${error.message})`);
  let value: unknown;
  try {
    value = document.toJS();
  } catch (aliasError) {
    throw unreadable(file, `not valid YAML (${messageOf(aliasError)})`);
  }
  return {
    value,
    errorAt(path, cause) {
      const offset = (document.getIn(path, true) as { range?: number[] } | undefined)?.range?.[0];
      return offset === undefined ? unreadable(file, cause) : errorAtOffset(offset, cause);
    },
  };
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function unreadable(place: string, cause: string): SpinNodeError {
  return new SpinNodeError("genesis-unreadable", {
    reason: `${place}: ${cause}.`,
    fix: "Make a new genesis with --generateGenesis.",
  });
}
