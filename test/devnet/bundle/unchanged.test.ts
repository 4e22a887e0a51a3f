import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scrubberFor } from "../../../devnet/bundle/scrubber.ts";

const key = createHash("sha256").update("key").digest();
const PASSWORD = "tr0ub4/dor@&3";
const PIN = "4711";
const scrub = scrubberFor({ keys: [key.toString("hex"), "7".padStart(64, "0")], texts: [PASSWORD, PIN] });
const RUNS = { seed: 13, numRuns: 1000 };

const same = (text) => [text, text];
const harmless = fc
  .oneof(
    fc.constantFrom(
      "https://rpc.example/v1",
      "http://127.0.0.1:5052",
      "http://[::1]:5052/lean/v0/blocks?slot=42&pubkey=ab",
      "https://registry.example/@scope/name",
      "https://rpc.example/?mail=me@example.org",
      "zeam@0.3.1",
      "ream@sha256:ab12",
      "why?",
      `0x${"0".repeat(64)}`,
      `slot=1${PIN}0`,
      "é→\\",
    ),
    fc.uint8Array({ minLength: 32, maxLength: 32 }).map((bytes) => createHash("sha256").update(bytes).digest("hex")),
    fc.stringMatching(/^[a-z_]{1,12}$/),
  )
  .map(same);
const secret = fc.constantFrom(
  [key.toString("hex"), "<redacted>"],
  [key.toString("base64"), "<redacted>"],
  ["7".padStart(64, "0"), "<redacted>"],
  [PASSWORD, "<redacted>"],
  [PIN, "<redacted>"],
  ["https://me:unknown@rpc.example/v1", "https://<redacted>@rpc.example/v1"],
  ["https://me:un@kn!own@rpc.example/v1", "https://<redacted>@rpc.example/v1"],
  ["https://rpc.example/v1?slot=4&api_key=unknown&n=2", "https://rpc.example/v1?slot=4&api_key=<redacted>&n=2"],
);
/** A text, and what it must become. */
const line = (separators) =>
  fc
    .tuple(fc.array(fc.oneof(harmless, harmless, secret), { maxLength: 6 }), fc.constantFrom(...separators))
    .map(([words, separator]) => [0, 1].map((side) => words.map((word) => word[side]).join(separator)));

test("a log line loses its secrets and nothing else", () => {
  const property = fc.property(line([" ", "\t", ",", "; ", '" "', "','", ") (", " | "]), ([text, expected]) => {
    expect(scrub(text)).toBe(expected);
  });
  fc.assert(property, RUNS);
});

test("a line of JSON stays the same JSON, but for its secrets", () => {
  const value = fc.oneof(
    line([" ", "\n", "\t", "\f", '"']),
    fc.oneof(fc.nat(4000), fc.boolean(), fc.constant(null), fc.constant([1, 2.5, 3])).map(same),
    fc.constantFrom([Number(PIN), "<redacted>"], [[...key], ["<redacted>"]]),
  );
  const property = fc.property(fc.array(value, { minLength: 1, maxLength: 6 }), (values) => {
    const [text, expected] = [0, 1].map((side) =>
      JSON.stringify(Object.fromEntries(values.map((pair, place) => [`field${place}`, pair[side]]))),
    );
    expect(scrub(text)).toBe(expected);
  });
  fc.assert(property, RUNS);
});

test("JSON of any shape, with no secret, is unchanged", () => {
  fc.assert(
    fc.property(fc.json(), (json) => scrub(json) === json),
    RUNS,
  );
});
