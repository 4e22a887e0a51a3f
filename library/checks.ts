// Callers in plain JavaScript have no compiler, and a misspelt option must not pass in silence.

import { SpinNodeError } from "../base/errors.ts";
import { listed } from "../base/wording.ts";
import { GENERATORS, PULL_POLICIES } from "../config/choices.ts";
import { KEY_LIFE_FORM, KEY_LIFE_PATTERN } from "../config/key-life.ts";
import { MAX_VALIDATORS } from "../config/limits.ts";
import { PROFILES } from "../config/profiles.ts";
import { checkValue, formatMistake, give, rule } from "../config/schema/check.ts";
import * as z from "../config/schema/zod.ts";
import type { Abortable, NetworkOptions, Programs, SharedOptions } from "./types.ts";

/** A schema for each option. Every option may be left out. */
export type Rules<Options> = Readonly<Record<keyof Options, z.ZodMiniType>>;

export const TEXT = rule("a string that is not empty", (value) => typeof value === "string" && value !== "");
export const TEXTS = z.array(TEXT, give("an array of strings"));
export const NAMES = rule('a name, an array of names, or "all"', (value) => {
  const names = [value].flat();
  return names.length > 0 && TEXTS.safeParse(names).success;
});
export const GROUPS = z.array(NAMES, give("an array of groups of names"));
export const FLAG = z.boolean();

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): z.ZodMiniType {
  const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
  return rule(
    `a whole number, ${range}`,
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  );
}

/** Not `z.record`, which refuses `process.env`. */
export function recordOf(...types: string[]): z.ZodMiniType {
  return rule(`an object whose values are ${listed(types, "or")}`, (value) => {
    const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
    return isObject && Object.values(value).every((item) => types.includes(typeof item));
  });
}

export const ABORTABLE: Rules<Abortable> = { signal: rule("an AbortSignal", (value) => value instanceof AbortSignal) };
export const PROGRAMS: Rules<Programs> = { images: recordOf("string"), binaries: recordOf("string") };
export const NETWORK: Rules<NetworkOptions> = { subnets: wholeNumber(1, MAX_VALIDATORS), profile: z.enum(PROFILES) };
export const SHARED: Rules<SharedOptions> = {
  ...NETWORK,
  ...ABORTABLE,
  generator: z.enum(GENERATORS),
  genesisOffset: rule(
    'a whole number of seconds, or "auto"',
    (value) => value === "auto" || (Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 2 ** 31),
  ),
  keyLife: rule(KEY_LIFE_FORM, (value) => typeof value === "string" && KEY_LIFE_PATTERN.test(value)),
  keyCache: FLAG,
  pull: z.enum(PULL_POLICIES),
  sudo: FLAG,
  env: recordOf("string", "undefined"),
  onMessage: rule("a function", (value) => typeof value === "function"),
};

export function check(name: string, value: unknown, schema: z.ZodMiniType): void {
  const [mistake] = checkValue(schema, value).mistakes;
  if (mistake)
    throw new SpinNodeError("invalid-usage", formatMistake({ ...mistake, path: [name, ...mistake.path] }, name));
}

export function checkOptions<Options>(options: Options, rules: Rules<Options>): void {
  const expected = give(`an object with any of ${listed(Object.keys(rules))}`);
  const isObject = typeof options === "object" && options !== null && !Array.isArray(options);
  check("options", options, z.partial(z.strictObject(rules, isObject ? undefined : expected)));
}
