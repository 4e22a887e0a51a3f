import { REDACTED, redactUrlsInText } from "../../base/redact.ts";

export interface Secrets {
  /** Keys and seeds, as lower-case hex. */
  readonly keys: readonly string[];
  /** Passwords and the values of variables. */
  readonly texts: readonly string[];
}

export type Scrub = (text: string) => string;

// Each 16-digit substring of a key is indexed, and text is checked at every 8th digit. So any 12 bytes of a key are found.
const WINDOW = 16;
const STRIDE = 8;

/** A run such as 0000000000000001 is in test keys, but also in every empty root. */
const MIN_DIFFERENT_DIGITS = 5;
/** A shorter secret is hidden only as a whole word, since it turns up by chance inside numbers and hashes. */
const MIN_LENGTH_INSIDE_WORDS = 8;

const JSON_VALUE = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*(?:, ?\d+)*/g;
const HEX = /[\da-f]{16,}/gi;
const HEX_BYTES = /(?:(?:0x|\\{1,2}x)?[\da-f]{1,2}\b[,: -]{0,3}){8,}/gi;
const DECIMAL_BYTES = /\b(?:\d{1,3}(?:, ?| )){7,}\d{1,3}\b/g;
const DECIMAL = /\d{60,78}/g;
const BASE64 = /[\w+/-]{12,}={0,2}/g;
const BASE58 = /[1-9A-HJ-NP-Za-km-z]{40,120}/g;
const BASE58_DIGITS = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

/** Hides the secrets in a text. It decodes whatever could be bytes, so its speed does not depend on the number of keys. */
export function scrubberFor({ keys, texts }: Secrets): Scrub {
  const isVaried = (window: string): boolean => new Set(window).size >= MIN_DIFFERENT_DIGITS;
  const windows = new Set(keys.flatMap(substringsOf).filter(isVaried));
  const plainKeys = keys.filter((key) => !substringsOf(key).every(isVaried));
  const spellings = texts.flatMap((text) => [text, encodeURI(text), encodeURIComponent(text), escapedOf(text)]);
  const literals = [...new Set(spellings)].sort((a, b) => b.length - a.length).map(patternOf);

  const containsKey = (hex: string): boolean => {
    for (let at = 0; at + WINDOW <= hex.length; at += STRIDE) if (windows.has(hex.slice(at, at + WINDOW))) return true;
    return plainKeys.some((key) => hex.includes(key));
  };
  const containsEncodedSecret = (match: string): boolean =>
    [0, 1, 2, 3].some((skipped) => {
      const bytes = Buffer.from(match.slice(skipped), "base64");
      const text = bytes.toString();
      return (
        containsKey(bytes.toString("hex")) || containsKey(text.toLowerCase()) || texts.some((it) => text.includes(it))
      );
    });
  const rules: [RegExp, (match: string) => boolean][] = [
    [DECIMAL, (match) => containsKey(BigInt(match).toString(16))],
    [
      HEX,
      (match) =>
        containsKey(match.toLowerCase()) || containsKey(Buffer.from(match, "hex").toString("latin1").toLowerCase()),
    ],
    [DECIMAL_BYTES, (match) => containsKey(Buffer.from(match.split(/\D+/).map(Number)).toString("hex"))],
    [HEX_BYTES, (match) => containsKey(joinedBytes(match))],
    [BASE58, (match) => containsKey(fromBase58(match))],
    [BASE64, containsEncodedSecret],
  ];

  const scrubText: Scrub = (text) => {
    let clean = text;
    for (const literal of literals) clean = clean.replaceAll(literal, REDACTED);
    clean = redactUrlsInText(clean);
    for (const [pattern, isSecret] of rules)
      clean = clean.replace(pattern, (match) => (isSecret(match) ? REDACTED : match));
    return clean;
  };
  // Such a secret may itself be JSON, and span several values.
  const quotedSecrets = texts.filter((text) => text.includes('"'));
  // Value by value, so that a line of JSON stays JSON.
  const scrubValue: Scrub = (json) => {
    const value: string = json.startsWith('"') ? JSON.parse(json) : json;
    const clean = scrubText(value);
    return clean === value ? json : JSON.stringify(clean);
  };
  return (text) => {
    if (!isJson(text) || quotedSecrets.some((secret) => text.includes(secret))) return scrubText(text);
    return text.replace(JSON_VALUE, scrubValue);
  };
}

function isJson(text: string): boolean {
  if (!/^\s*(\{\s*".*\}|\[[{"].*\])\s*$/s.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function patternOf(secret: string): string | RegExp {
  if (secret.length >= MIN_LENGTH_INSIDE_WORDS) return secret;
  return new RegExp(`(?<![a-zA-Z\\d])${secret.replaceAll(/[^\w]/g, "\\$&")}(?![a-zA-Z\\d])`, "g");
}

function substringsOf(hex: string): string[] {
  return Array.from({ length: Math.max(0, hex.length - WINDOW + 1) }, (_, at) => hex.slice(at, at + WINDOW));
}

const escapedOf = (text: string): string => JSON.stringify(text).slice(1, -1);

function joinedBytes(match: string): string {
  const bytes =
    match
      .toLowerCase()
      .replaceAll(/0x|\\+x/g, " ")
      .match(/[\da-f]+/g) ?? [];
  return bytes.map((byte) => byte.padStart(2, "0")).join("");
}

function fromBase58(match: string): string {
  return [...match].reduce((value, digit) => value * 58n + BigInt(BASE58_DIGITS.indexOf(digit)), 0n).toString(16);
}
