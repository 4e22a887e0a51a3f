import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesOf, MalformedKey } from "../../../genesis/keys/key.ts";
import { secretKeyFromJson } from "../../../genesis/keys/schemes/poseidon/json.ts";
import { multiply } from "../../../genesis/keys/schemes/poseidon/permutation.ts";
import { inspectKey, SCHEMES } from "../../../genesis/keys/schemes/schemes.ts";
import { parseManifest, renderManifest } from "../../../genesis/keys/store/manifest.ts";
import { parseAnyYaml, parseToolLayout } from "../../../genesis/keys/store/manifest-syntax.ts";
import { decodePoseidon, numbersOf, smallKey, TEST_POSEIDON } from "./support.ts";

export const montgomery = (bytes) => numbersOf(bytes).map((element) => multiply(element, 33554430));

/** A Poseidon secret key in hash-sig-cli's older form. */
export function asJson(secretKey) {
  const key = decodePoseidon(secretKey);
  const nodesOf = (row) =>
    Array.from({ length: row.length / 32 }, (_, i) => montgomery(row.subarray(32 * i, 32 * i + 32)));
  const tree = ({ depth, lowestLevel, layers }) => ({
    depth,
    lowest_layer: lowestLevel,
    layers: layers.map(({ first, nodes }) => ({ start_index: first, nodes: nodesOf(nodes) })),
  });
  return JSON.stringify({
    prf_key: [...key.prfKey],
    parameter: montgomery(key.parameter),
    activation_epoch: key.firstSlot,
    num_active_epochs: key.slotCount,
    top_tree: tree(key.top),
    left_bottom_tree_index: key.leftIndex,
    left_bottom_tree: tree(key.left),
    right_bottom_tree: tree(key.right),
  });
}

/** Up to three cuts, insertions or replacements, often in the head, where the offsets and counts are. */
function mutationsOf(bytes, piece) {
  const place = fc.oneof(fc.nat(bytes.length), fc.nat(140));
  const edit = fc.tuple(place, fc.oneof(fc.constant(-1), fc.nat(8), fc.constant(bytes.length)), piece);
  const apply = (current, [at, cut, added]) =>
    Buffer.concat([current.subarray(0, at), added, current.subarray(at + (cut < 0 ? added.length : cut))]);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(apply, bytes));
}

class Refusal extends Error {}
const refuse = (line) => {
  expect(line).toBeGreaterThan(0);
  throw new Refusal();
};

export function fuzzKeyFiles(numRuns) {
  const run = (property) => fc.assert(property, { seed: 5, numRuns });
  const anyBytes = fc.oneof(fc.uint8Array({ maxLength: 8 }), fc.constant(Buffer.alloc(8, 0xff)));
  const texts = (...choices) => fc.constantFrom(...choices).map((text) => Buffer.from(text));

  test.each([
    ["blake2s", () => smallKey(SCHEMES.blake2s, "a", 4), []],
    // The node beside the root is random, and nothing depends on it.
    ["poseidon-test", () => smallKey(TEST_POSEIDON, "a", 5), [(key) => key.top.layers.at(-1).nodes.subarray(32)]],
  ])("no change to a %s key crashes a check or passes the full one", (kind, make, unusedParts) => {
    const { secretKey, publicKey } = make();
    const withoutUnused = (bytes) => {
      const copy = Buffer.from(bytes);
      for (const part of unusedParts) part(decodePoseidon(copy)).fill(0);
      return copy;
    };
    const sound = inspectKey(bytesOf(secretKey), "full");
    expect(sound).toMatchObject({ kind, publicKey: publicKey.toString("hex") });
    run(
      fc.property(mutationsOf(secretKey, anyBytes), (changed) => {
        const [, , facts] = ["shallow", "quick", "full"].map((depth) => inspectKey(bytesOf(changed), depth));
        if (facts.kind === kind && !facts.problem && facts.publicKey === sound.publicKey) {
          expect(withoutUnused(changed)).toEqual(withoutUnused(secretKey));
        }
      }),
    );
  });

  test("a changed JSON key is read or refused", () => {
    const { secretKey } = smallKey(TEST_POSEIDON, "a", 5);
    const json = Buffer.from(asJson(secretKey));
    expect(secretKeyFromJson(json)).toEqual(secretKey);
    run(
      fc.property(
        mutationsOf(json, texts("", "-", "9", "1e99", ".5", "null", '"', "[]", "],[", "{}", ",0")),
        (changed) => {
          try {
            inspectKey(bytesOf(secretKeyFromJson(changed)), "full");
          } catch (error) {
            expect(error).toBeInstanceOf(MalformedKey);
          }
        },
      ),
    );
  });

  test("a changed manifest is read or refused, and the fast reader agrees with the YAML library", async () => {
    const keys = [0, 1].flatMap((index) =>
      ["proposer", "attester"].map((role) => ({ index, role, publicKey: "12e4" })),
    );
    const manifest = Buffer.from(renderManifest(SCHEMES.blake2s.label, 4, keys));
    const pieces = texts(
      "",
      "\n",
      " ",
      "  - ",
      "#",
      ": ",
      "'",
      "&a ",
      "*a",
      "!x ",
      "\r",
      "\t",
      "0",
      "a",
      "validators:\n",
      "index: 0\n",
      "{",
      "é",
    );
    await run(
      fc.asyncProperty(mutationsOf(manifest, pieces), async (changed) => {
        const text = changed.toString();
        const fast = parseToolLayout(text);
        if (fast) expect(fast).toEqual(await parseAnyYaml(text, refuse));
        await parseManifest(text, refuse).catch((error) => expect(error).toBeInstanceOf(Refusal));
      }),
    );
  });
}
