// Checks input against a zod schema, and words every mistake in the same way: what was found, and what to give.
import { inspect } from "node:util";
import { didYouMean } from "../../base/suggest.ts";
import { listed } from "../../base/wording.ts";
import { formatPath, type Path, type Problems, quoted } from "../yaml/problems.ts";
import { toData, type YamlValue } from "../yaml/tree.ts";
import * as z from "./zod.ts";

export interface Mistake {
  readonly path: Path;
  /** Follows the field's name: `is "x". Give a number.` */
  readonly message: string;
}

/** `data` is absent when there are mistakes. Unknown fields come first, since a misspelt field is also a missing one. */
export function checkValue<T>(schema: z.ZodMiniType<T>, input: unknown): { data?: T; mistakes: Mistake[] } {
  const { data, error } = schema.safeParse(input, { error: describeIssue });
  const issues = error?.issues ?? [];
  const unknown = issues.flatMap((issue) =>
    issue.code === "unrecognized_keys"
      ? issue.keys.map((key, place) => ({
          path: [...issue.path, key],
          message: issue.message.split("\n")[place] ?? issue.message,
        }))
      : [],
  );
  const others = issues.filter(({ code }) => code !== "unrecognized_keys");
  return { data, mistakes: [...unknown, ...others].map(({ path, message }) => ({ path: path as Path, message })) };
}

/** Checks the value at `path` of a YAML file, and records each mistake at its line. Every scalar arrives as text. */
export function checkYaml<T>(
  schema: z.ZodMiniType<T>,
  value: YamlValue,
  path: Path,
  problems: Problems,
): T | undefined {
  const { data, mistakes } = checkValue(schema, toData(value));
  for (const { path: inner, message } of mistakes) {
    problems.error([...path, ...inner], formatMistake({ path: [...path, ...inner], message }, "The file"));
  }
  return data;
}

/** `whole` names the input itself, for a mistake that is in no field. */
export function formatMistake({ path, message }: Mistake, whole: string): string {
  return `${formatPath(path) || whole} ${message}`;
}

/** A value that `accepts` allows. `expected` completes "Give …". */
export function rule<T>(expected: string, accepts: (value: unknown) => boolean): z.ZodMiniType<T, unknown> {
  return z.transform((input, context): T => {
    if (!accepts(input)) context.issues.push({ code: "custom", input, message: wrongValue(input, expected) });
    return input as T;
  });
}

/** The last argument of a zod schema or check, to say in your own words what completes "Give …". */
export function give(expected: string): { error(issue: { input?: unknown }): string } {
  return { error: ({ input }) => wrongValue(input, expected) };
}

/** Never shows an object's content, which may hold secrets. */
export function describeInput(input: unknown): string {
  if (input === undefined) return "missing";
  if (typeof input === "string") return input === "" ? "empty" : quoted(input);
  if (typeof input === "function") return "a function";
  if (typeof input !== "object" || input === null) return inspect(input);
  return Array.isArray(input) ? "a list" : "a mapping";
}

function wrongValue(input: unknown, expected: string): string {
  return `is ${describeInput(input)}. Give ${expected}.`;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: "a list",
  boolean: "true or false",
  int: "a whole number",
  number: "a number",
  object: 'fields, each as "name: value"',
  record: 'fields, each as "name: value"',
  string: "text",
};

function describeIssue(issue: z.core.$ZodRawIssue): string {
  if (issue.code === "invalid_key") return "is not allowed as a name here.";
  if (issue.code !== "unrecognized_keys") return wrongValue(issue.input, expectedBy(issue));
  const known = Object.keys((issue.inst as z.core.$ZodObject)._zod.def.shape);
  // zod makes one issue of all unknown fields, so each gets a line of its message.
  return issue.keys.map((key) => `is not known.${didYouMean(key, known) || ` Use ${listed(known, "or")}.`}`).join("\n");
}

function expectedBy(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return TYPE_NAMES[issue.expected] ?? "a value";
    case "invalid_value":
      return listed(issue.values.map(String), "or");
    case "too_small":
      if (issue.origin === "string" || issue.origin === "array") return `a length of ${issue.minimum} or more`;
      return issue.inclusive ? `${issue.minimum} or more` : `more than ${issue.minimum}`;
    case "too_big":
      return `${issue.maximum} or less`;
    default:
      return "a value of another form";
  }
}
