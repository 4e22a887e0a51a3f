import { readFileSync, realpathSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createJiti } from "jiti";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { checkValue, formatMistake } from "../../config/schema/check.ts";
import type { ZodMiniType } from "../../config/schema/zod.ts";
import { type ClientDefinition, defineClient } from "../define-client.ts";
import { DEFINITION, RESULTS } from "./module-schema.ts";
import { readPlugin } from "./read-plugin.ts";
import { reportUnknownFields } from "./unknown-fields.ts";

// No cache on disk, since a dry run writes nothing. A plugin needs no node_modules of its own to import "spin-node".
const jiti = createJiti(import.meta.url, {
  fsCache: false,
  moduleCache: false,
  interopDefault: false,
  virtualModules: { "spin-node": { defineClient, SpinNodeError } },
});

/** Loads a `defineClient` module. Every error from it, now or in a later call, names its file and line. */
export async function loadDefinition(name: string, file: string): Promise<ClientDefinition> {
  const source = readPlugin(file);
  let exported: unknown;
  try {
    const module = await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true });
    const compiled = module as { __esModule?: boolean; default?: unknown } | undefined;
    exported = compiled?.__esModule ? compiled.default : module;
  } catch (error) {
    throw errorAtLine(file, error);
  }
  if (typeof exported !== "object" || exported === null || Object.keys(exported).length === 0) {
    throw pluginError(
      file,
      1,
      "it exports no client.",
      "End it with: export default defineClient({ name, images, args })",
    );
  }
  check(file, DEFINITION, exported, []);
  const definition = exported as ClientDefinition;
  if (definition.name !== name) {
    const cause = `its name is "${definition.name}", but the file is named for "${name}".`;
    throw pluginError(file, lineOf(file, ["name"]), cause, "Make the two agree.");
  }
  return withCheckedHooks(file, definition);
}

function withCheckedHooks(file: string, definition: ClientDefinition): ClientDefinition {
  // Warnings, not errors: a plugin may look for a field of a newer spin-node.
  const unknownFieldWarnings = new WeakMap<object, Set<string>>();
  const watched = (node: object): object => {
    const found = unknownFieldWarnings.get(node) ?? new Set();
    unknownFieldWarnings.set(node, found);
    return reportUnknownFields(node, (cause) =>
      found.add(`${file}:${lineInTrace(file, new Error().stack) ?? 1}: ${cause}`),
    );
  };
  const entries = Object.entries(definition).map(([key, value]) => {
    const schema = RESULTS[key];
    if (!schema || !value) return [key, value];
    const hook = (input: object): unknown => {
      let result: unknown;
      try {
        result = value.call(definition, key === "fromVariables" ? input : watched(input));
      } catch (error) {
        throw errorAtLine(file, error);
      }
      if (result instanceof Promise) {
        result.catch(() => {});
        throw pluginError(file, lineOf(file, [key]), `${key} must not be async.`);
      }
      check(file, schema, result, [key]);
      return result;
    };
    return [key, hook];
  });
  const hooks: ClientDefinition = Object.fromEntries(entries);
  return {
    ...hooks,
    warnings: (node) => [...(hooks.warnings?.(node) ?? []), ...(unknownFieldWarnings.get(node) ?? [])],
  };
}

function check(file: string, schema: ZodMiniType, value: unknown, parents: readonly string[]): void {
  const [mistake] = checkValue(schema, value).mistakes;
  if (!mistake) return;
  const path = [...parents, ...mistake.path];
  throw pluginError(file, lineOf(file, path), formatMistake({ ...mistake, path }, "The export"));
}

/** Searches the text for each key of the path in turn, and returns the line of the last one found. */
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

function errorAtLine(file: string, error: unknown): SpinNodeError {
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
  return pluginError(file, importLine || Number(line ?? 1), cause.replace(/^ParseError: /, "").trim() + otherFile);
}

function pluginError(file: string, line: number, cause: string, fix?: string): SpinNodeError {
  return new SpinNodeError("invalid-plugin", { reason: `${file}:${line}: ${cause}`, fix });
}
