import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { scrubberFor } from "../../../devnet/bundle/scrubber.ts";

const bytesOf = (seed) => createHash("sha256").update(String(seed)).digest();
const pairs = (bytes) => bytes.toString("hex").match(/../g);
const wrapped = (bytes, length) => Buffer.concat([Buffer.alloc(length, 8), bytes]);
const BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const base58 = (number) => (number === 0n ? "" : base58(number / 58n) + BASE58[Number(number % 58n)]);

const ENCODINGS = {
  hex: (bytes) => bytes.toString("hex"),
  "upper-case hex": (bytes) => `0X${bytes.toString("hex").toUpperCase()}`,
  "a part in hex": (bytes) => bytes.toString("hex").slice(5, 29),
  colons: (bytes) => pairs(bytes).join(":"),
  "a C array": (bytes) =>
    pairs(bytes)
      .map((pair) => `0x${pair}`)
      .join(", "),
  "unpadded hex bytes": (bytes) => [...bytes].map((byte) => byte.toString(16)).join(", "),
  escapes: (bytes) =>
    pairs(bytes)
      .map((pair) => `\\x${pair}`)
      .join(""),
  "Rust's bytes": (bytes) => [...bytes].join(", "),
  "Go's bytes": (bytes) => [...bytes].join(" "),
  "JSON's bytes": (bytes) => [...bytes].join(","),
  "one number": (bytes) => String(BigInt(`0x${bytes.toString("hex")}`)),
  base64: (bytes) => bytes.toString("base64"),
  "base64 in a protobuf": (bytes) => wrapped(bytes, 4).toString("base64"),
  "base64url after a word": (bytes) => `key_a-${wrapped(bytes, 2).toString("base64url")}`,
  "the key file in base64": (bytes) => btoa(bytes.toString("hex")),
  "the key file in hex": (bytes) => Buffer.from(bytes.toString("hex")).toString("hex"),
  base58: (bytes) => base58(BigInt(`0x${bytes.toString("hex")}`)),
};

const keys = Array.from({ length: 200 }, (_, seed) => bytesOf(seed));
const scrub = scrubberFor({ keys: keys.map(ENCODINGS.hex), texts: ['pass word/"1"'] });

test.each(Object.entries(ENCODINGS))("a key as %s is hidden, and other bytes stay", (_, encode) => {
  for (const [place, key] of keys.entries()) {
    expect(scrub(`slot=7 with [${encode(key)}] ok`)).toMatch(/^slot=7 with \[(0X)?<redacted>\] ok$/);
    const other = `slot=7 root [${encode(bytesOf(`root ${place}`))}] ok`;
    expect(scrub(other)).toBe(other);
  }
});

test("a text is hidden as it is, in a URL, in JSON and in base64", () => {
  const secret = 'pass word/"1"';
  const lines = [secret, encodeURIComponent(secret), JSON.stringify(secret), `Basic ${btoa(`me:${secret}`)}`];
  expect(lines.map(scrub)).toEqual(["<redacted>", "<redacted>", '"<redacted>"', "Basic <redacted>"]);
});
