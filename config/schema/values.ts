// Schemas of single values. Their input is the scalar's text; their output is what the JSON Schema describes.
import { isIP, isIPv4, isIPv6 } from "node:net";
import { didYouMean } from "../../base/suggest.ts";
import { listed } from "../../base/wording.ts";
import { MAX_PORT } from "../limits.ts";
import { isOnCurve } from "../nodes/p2p-key.ts";
import { describeInput } from "./check.ts";
import * as z from "./zod.ts";

type Value<T> = z.ZodMiniType<T, unknown>;
type JsonSchema = z.core.JSONSchema.BaseSchema;

/** The JSON Schema of each value. */
export const jsonSchemas = z.registry<{ json: object }>();

interface ValueRule<T> {
  /** Completes "Give …". */
  readonly expected: string;
  readonly json: JsonSchema;
  /** Undefined for invalid text. */
  read(text: string): T | undefined;
  /** Completes "The field is …", in place of the text itself. */
  describe?(text: string): string;
  suggest?(text: string): string;
}

export function value<T>({ expected, json, read, describe = describeInput, suggest }: ValueRule<T>): Value<T> {
  const schema = z.transform((input, context): T => {
    const isText = typeof input === "string";
    const result = isText && !input.includes("\0") ? read(input) : undefined;
    if (result !== undefined) return result;
    const found = isText && input !== "" ? describe(input) : describeInput(input);
    const hint = isText && /^[“”‘’„]/.test(input) ? ' Use straight quotes (").' : isText ? suggest?.(input) : "";
    context.issues.push({ code: "custom", input, message: `is ${found}. Give ${expected}.${hint ?? ""}` });
    return z.NEVER;
  });
  jsonSchemas.add(schema, { json });
  return schema;
}

export function matching(pattern: RegExp, expected: string): Value<string> {
  const read = (text: string): string | undefined => (pattern.test(text.trim()) ? text.trim() : undefined);
  return value({ expected, json: { type: "string", pattern: pattern.source }, read });
}

export function wholeNumber(minimum: number, maximum: number, noun = "a whole number"): Value<number> {
  return value({
    expected: `${noun} from ${minimum} to ${maximum}`,
    json: { type: "integer", minimum, maximum },
    read(text) {
      const number = /^(\+?\d+(_\d+)*(\.0{1,2})?|0x[\da-f]+)$/i.test(text.trim())
        ? Number(text.replaceAll("_", ""))
        : Number.NaN;
      return number >= minimum && number <= maximum ? number : undefined;
    },
  });
}

export function oneOf<const T extends string>(choices: readonly T[]): Value<T> {
  return value({
    expected: listed(choices, "or"),
    json: { type: "string", enum: [...choices] },
    read: (text) => choices.find((choice) => choice === text.trim().toLowerCase()),
    suggest: (text) => didYouMean(text, choices),
  });
}

export const port = wholeNumber(1, MAX_PORT, "a port");

export const anyText = value({
  expected: "text or a number",
  json: { type: ["string", "number", "boolean"] },
  read: (text) => text,
});

export const flag = value({
  expected: "true or false",
  json: { type: "boolean" },
  read: (text) =>
    /^\s*(true|yes|y|on|1)\s*$/i.test(text) ? true : /^\s*(false|no|n|off|0)\s*$/i.test(text) ? false : undefined,
});

export const nodeName = matching(
  /^(?!all$)[A-Za-z0-9][A-Za-z0-9_.-]{1,62}$/,
  'a name that is safe for a file and a container, such as <client>_0: 2 to 63 letters, digits, "_", "." or "-", starting with a letter or digit, and not "all"',
);

const hexDigits = (text: string): string => text.trim().toLowerCase().replace(/^0x/, "");

export const p2pKey = value({
  expected: "a secp256k1 key of 64 hex digits; `openssl rand -hex 32` makes one",
  json: { type: "string", pattern: "^(0[xX])?[0-9a-fA-F]{64}$" },
  read: (text) => (/^[\da-f]{64}$/.test(hexDigits(text)) && isOnCurve(hexDigits(text)) ? hexDigits(text) : undefined),
  // A damaged key is still nearly a secret, so it is never shown.
  describe(text) {
    const digits = hexDigits(text);
    if (/[^\da-f]/.test(digits)) return "not hexadecimal";
    return digits.length === 64 ? "off the curve: zero, or not below its order" : `${digits.length} digits long`;
  },
});

export const ipv4 = value({
  expected: "an IPv4 address, such as 127.0.0.1",
  json: { type: "string", format: "ipv4" },
  read: (text) => (isIPv4(text.trim()) ? text.trim() : undefined),
  suggest: (text) => (isIPv6(text) ? ' An IPv6 address goes under "ip6".' : ""),
});

export const ipv6 = value({
  expected: "an IPv6 address, such as ::1",
  json: { type: "string", format: "ipv6" },
  read: (text) => (isIPv6(text.trim()) && !text.includes("%") ? text.trim() : undefined),
});

export const hostName = value({
  expected: "an IP address, a host name or an alias of your SSH config",
  json: { type: "string" },
  read: (text) => (isIP(text) || /^\w[\w.-]{0,252}$/.test(text) ? text : undefined),
  suggest: (text) => (/[@:]/.test(text) ? ' The user and the port go under "user" and "port".' : ""),
});

export const httpUrl = value({
  expected: "a URL that starts with http:// or https://",
  json: { type: "string", pattern: "^https?://" },
  read: (text) => (/^https?:\/\/\S+$/.test(text.trim()) && URL.canParse(text) ? text.trim() : undefined),
  // It may hold a password.
  describe: () => "not a URL",
});

const DOCKER_MINIMUM_BYTES = 6 * 1024 * 1024;

/** Bytes, from a size as Docker spells it: 512m, 1.5g. */
export function parseSize(text: string): number | undefined {
  const [, amount, unit = "b"] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** "bkmgt".indexOf(unit));
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

export const memoryBytes = value({
  expected: "a size of 6m or more, such as 512m or 4g",
  json: { type: ["string", "integer"] },
  read(text) {
    const bytes = parseSize(text) ?? 0;
    return bytes >= DOCKER_MINIMUM_BYTES ? bytes : undefined;
  },
});

export const cpuCount = value({
  expected: "a number of cores from 0.01 to 4096, such as 2 or 0.5",
  json: { type: "number", minimum: 0.01, maximum: 4096 },
  read: (text) =>
    /^[\d.]+$/.test(text.trim()) && Number(text) >= 0.01 && Number(text) <= 4096 ? Number(text) : undefined,
});
