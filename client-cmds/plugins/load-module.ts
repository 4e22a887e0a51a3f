import { readFileSync, realpathSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createJiti } from "jiti";
import type { z } from "zod";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { type ClientDefinition, defineClient } from "../define-client.ts";
import { DEFINITION, RESULTS } from "./module-schema.ts";
import { readPlugin } from "./read-plugin.ts";
import { watchReads } from "./watch-reads.ts";

// No cache on disk, since a dry run writes nothing. A plugin needs no node_modules of its own to import "spin-node".
const jiti = createJiti(import.meta.url, {
  fsCache: false,
  moduleCache: false,
  interopDefault: false,
  virtualModules: { "spin-node": { defineClient, SpinNodeError } },
});

/** Loads a `defineClient` module. Whatever goes wrong in it, now or in a later call, names its file and line. */
export async function loadDefinition(name: string, file: string): Promise<ClientDefinition> {
  const source = await readPlugin(file);
  let exported: unknown;
  try {
    const module = await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true });
    const compiled = module as { __esModule?: boolean; default?: unknown } | undefined;
    exported = compiled?.__esModule ? compiled.default : module;
  } catch (error) {
    throw thrownIn(file, error);
  }
  if (typeof exported !== "object" || exported === null || Object.keys(exported).length === 0) {
    throw broken(file, 1, "it exports no client. End it with: export default defineClient({ name, images, args })");
  }
  check(file, DEFINITION, exported, []);
  const definition = exported as ClientDefinition;
  if (definition.name !== name) {
    const cause = `its name is "${definition.name}", but the file is named for "${name}". Make the two agree.`;
    throw broken(file, lineOf(file, ["name"]), cause);
  }
  return guarded(file, definition);
}

function guarded(file: string, definition: ClientDefinition): ClientDefinition {
  // Warnings, not errors: a plugin may look for a field of a newer spin-node.
  const misreadings = new WeakMap<object, Set<string>>();
  const watched = (node: object): object => {
    const found = misreadings.get(node) ?? new Set();
    misreadings.set(node, found);
    return watchReads(node, (cause) => found.add(`${file}:${lineInTrace(file, new Error().stack) ?? 1}: ${cause}`));
  };
  const entries = Object.entries(definition).map(([key, value]) => {
    const schema = RESULTS[key];
    if (!schema || !value) return [key, value];
    const hook = (input: object): unknown => {
      let result: unknown;
      try {
        result = value.call(definition, key === "fromVariables" ? input : watched(input));
      } catch (error) {
        throw thrownIn(file, error);
      }
      if (result instanceof Promise) {
        result.catch(() => {});
        throw broken(file, lineOf(file, [key]), `${key} must not be async.`);
      }
      check(file, schema, result, [key]);
      return result;
    };
    return [key, hook];
  });
  const hooks: ClientDefinition = Object.fromEntries(entries);
  return { ...hooks, warnings: (node) => [...(hooks.warnings?.(node) ?? []), ...(misreadings.get(node) ?? [])] };
}

function check(file: string, schema: z.ZodType, value: unknown, parents: readonly string[]): void {
  const { issues = [] } = schema.safeParse(value).error ?? {};
  // A misspelt field also shows as a missing one, and is the better explanation.
  const misspelt = issues.find((issue) => issue.code === "unrecognized_keys");
  const issue = misspelt ?? issues[0];
  if (!issue) return;
  const path = [...parents, ...issue.path];
  const place = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`)).join("");
  const cause = issue.message.replace(/^Invalid \w+: /, "");
  const line = lineOf(file, [...path, ...(misspelt?.keys.slice(0, 1) ?? [])]);
  throw broken(file, line, place ? `${place.slice(1)}: ${cause}` : cause);
}

/** Follows the keys down the text, as far as they can be found. */
function lineOf(file: string, path: readonly PropertyKey[]): number {
  const lines = readFileSync(file, "utf8").split("\n");
  let found = Math.max(
    0,
    lines.findIndex((line) => /export default|module\.exports/.test(line)),
  );
  for (const key of path.filter((step) => typeof step === "string" && /^[\w-]+$/.test(step))) {
    const pattern = new RegExp(`\\b${String(key)}["']?\\s*[:(]`);
    const index = lines.findIndex((line, at) => at >= found && pattern.test(line));
    if (index !== -1) found = index;
  }
  return found + 1;
}

function lineInTrace(file: string, trace = ""): string | undefined {
  const spellings = [file, realpathSync(file)].flatMap((path) => [path, pathToFileURL(path).href]);
  return spellings.flatMap((path) => /^\d+/.exec(trace.split(`${path}:`)[1] ?? "") ?? [])[0];
}

function thrownIn(file: string, error: unknown): SpinNodeError {
  const line = lineInTrace(file, `${messageOf(error)}\n${error instanceof Error ? error.stack : ""}`);
  const [cause = "", ...rest] = messageOf(error).split("\n");
  const missing = /^Cannot find (?:module|package) '([^']+)'/.exec(cause)?.[1];
  // Imports are hoisted when the module is compiled, so their own lines are looked up.
  const importLine =
    missing &&
    readFileSync(file, "utf8")
      .split("\n")
      .findIndex((text) => text.includes(missing)) + 1;
  const otherFile = line === undefined && cause.startsWith("ParseError") ? ` (${rest.join("").trim()})` : "";
  return broken(file, importLine || Number(line ?? 1), cause.replace(/^ParseError: /, "").trim() + otherFile);
}

function broken(file: string, line: number, cause: string): SpinNodeError {
  return new SpinNodeError("invalid-plugin", `${file}:${line}: ${cause}`);
}
