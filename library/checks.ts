// Callers in plain JavaScript have no compiler, and a misspelt option must not pass in silence.
import { inspect } from "node:util";
import { SpinNodeError } from "../base/errors.ts";
import { didYouMean } from "../base/suggest.ts";
import { listed } from "../base/wording.ts";
import { GENERATORS, PULL_POLICIES } from "../config/choices.ts";
import { MAX_VALIDATORS } from "../config/limits.ts";
import { PROFILES } from "../config/profiles.ts";
import type { Abortable, NetworkOptions, Programs, SharedOptions } from "./types.ts";

export type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];
export type Rules<Options> = Readonly<Record<keyof Options, Rule>>;

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isList = (value: unknown, accepts: Rule[1]): boolean => Array.isArray(value) && value.every(accepts);
const isNames = (value: unknown): boolean => isText(value) || (isList(value, isText) && String(value) !== "");
const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const TEXT: Rule = ["a string that is not empty", isText];
export const TEXTS: Rule = ["an array of strings", (value) => isList(value, isText)];
export const NAMES: Rule = ['a name, an array of names, or "all"', isNames];
export const GROUPS: Rule = ["an array of groups of names", (value) => isList(value, isNames)];
export const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];

export function oneOf(choices: readonly string[]): Rule {
  return [listed(choices, "or"), (value) => choices.includes(value as string)];
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): Rule {
  const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
  return [
    `a whole number, ${range}`,
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  ];
}

export function recordOf(...types: string[]): Rule {
  const accepts = (value: unknown): boolean =>
    isObject(value) && Object.values(value).every((item) => types.includes(typeof item));
  return [`an object whose values are ${listed(types, "or")}`, accepts];
}

export const ABORTABLE: Rules<Abortable> = { signal: ["an AbortSignal", (value) => value instanceof AbortSignal] };
export const PROGRAMS: Rules<Programs> = { images: recordOf("string"), binaries: recordOf("string") };
export const NETWORK: Rules<NetworkOptions> = { subnets: wholeNumber(1, MAX_VALIDATORS), profile: oneOf(PROFILES) };
export const SHARED: Rules<SharedOptions> = {
  ...NETWORK,
  ...ABORTABLE,
  generator: oneOf(GENERATORS),
  genesisOffset: wholeNumber(0, 2 ** 31),
  keyCache: FLAG,
  pull: oneOf(PULL_POLICIES),
  sudo: FLAG,
  env: recordOf("string", "undefined"),
  onMessage: ["a function", (value) => typeof value === "function"],
};

export function check(name: string, value: unknown, [expected, accepts]: Rule): void {
  if (accepts(value)) return;
  // An object may be the environment, whose values belong in no message.
  const given = isObject(value) ? "this object" : inspect(value, { maxStringLength: 80, breakLength: 200 });
  throw new SpinNodeError("invalid-usage", `${name} must be ${expected}, not ${given}.`);
}

export function checkOptions<Options>(options: Options, rules: Rules<Options>): void {
  const known: Readonly<Record<string, Rule>> = rules;
  const names = Object.keys(known);

  check("The options", options, [`an object with any of ${listed(names)}`, isObject]);
  for (const [name, value] of Object.entries(options as object)) {
    if (!names.includes(name)) {
      const fix = didYouMean(name, names) || ` The options are ${listed(names)}.`;
      throw new SpinNodeError("invalid-usage", `There is no option "${name}".${fix}`);
    }
    if (value !== undefined) check(name, value, known[name] as Rule);
  }
}
