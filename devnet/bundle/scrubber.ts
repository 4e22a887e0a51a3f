import { REDACTED, redactUrls } from "../../base/redact.ts";

export interface Secrets {
  /** Keys and seeds, as lower-case hex. */
  readonly keys: readonly string[];
  /** Passwords and the values of variables. */
  readonly texts: readonly string[];
}

export type Scrub = (text: string) => string;

// Every 16 digits of a key are indexed, and a candidate is probed at every 8th: any 12 bytes of a key are found.
const WINDOW = 16;
const STRIDE = 8;

const HEX = /[\da-f]{16,}/gi;
const HEX_BYTES = /(?:(?:0x|\\{1,2}x)?[\da-f]{1,2}\b[,: -]{0,3}){8,}/gi;
const DECIMAL_BYTES = /\b(?:\d{1,3}(?:, ?| )){7,}\d{1,3}\b/g;
const DECIMAL = /\d{60,78}/g;
const BASE64 = /[\w+/-]{12,}={0,2}/g;
const BASE58 = /[1-9A-HJ-NP-Za-km-z]{40,120}/g;
const BASE58_DIGITS = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

/** Hides the secrets in a text. It decodes whatever could be bytes, so its speed does not depend on the number of keys. */
export function scrubberFor({ keys, texts }: Secrets): Scrub {
  const windows = new Set(keys.flatMap(windowsOf));
  const spellings = texts.flatMap((text) => [text, encodeURI(text), encodeURIComponent(text), escapedOf(text)]);
  const literals = [...new Set(spellings)].sort((a, b) => b.length - a.length);

  const holdsKey = (hex: string): boolean => {
    for (let at = 0; at + WINDOW <= hex.length; at += STRIDE) if (windows.has(hex.slice(at, at + WINDOW))) return true;
    return false;
  };
  const holdsEncoded = (run: string): boolean =>
    [0, 1, 2, 3].some((skipped) => {
      const bytes = Buffer.from(run.slice(skipped), "base64");
      const text = bytes.toString();
      return holdsKey(bytes.toString("hex")) || holdsKey(text.toLowerCase()) || texts.some((it) => text.includes(it));
    });
  const rules: [RegExp, (run: string) => boolean][] = [
    [DECIMAL, (run) => holdsKey(BigInt(run).toString(16))],
    [HEX, (run) => holdsKey(run.toLowerCase()) || holdsKey(Buffer.from(run, "hex").toString("latin1").toLowerCase())],
    [DECIMAL_BYTES, (run) => holdsKey(Buffer.from(run.split(/\D+/).map(Number)).toString("hex"))],
    [HEX_BYTES, (run) => holdsKey(joinedBytes(run))],
    [BASE58, (run) => holdsKey(fromBase58(run))],
    [BASE64, holdsEncoded],
  ];

  return (text) => {
    let clean = redactUrls(text);
    for (const literal of literals) clean = clean.replaceAll(literal, REDACTED);
    for (const [pattern, isSecret] of rules) clean = clean.replace(pattern, (run) => (isSecret(run) ? REDACTED : run));
    return clean;
  };
}

function windowsOf(hex: string): string[] {
  return Array.from({ length: Math.max(0, hex.length - WINDOW + 1) }, (_, at) => hex.slice(at, at + WINDOW));
}

const escapedOf = (text: string): string => JSON.stringify(text).slice(1, -1);

function joinedBytes(run: string): string {
  const bytes =
    run
      .toLowerCase()
      .replaceAll(/0x|\\+x/g, " ")
      .match(/[\da-f]+/g) ?? [];
  return bytes.map((byte) => byte.padStart(2, "0")).join("");
}

function fromBase58(run: string): string {
  return [...run].reduce((value, digit) => value * 58n + BigInt(BASE58_DIGITS.indexOf(digit)), 0n).toString(16);
}
