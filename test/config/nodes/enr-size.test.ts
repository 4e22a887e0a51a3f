import fc from "fast-check";
import { expect, test } from "vitest";
import { recordSize } from "../../../config/nodes/enr-size.ts";
import { signEnr } from "../../../genesis/enr/sign.ts";
import { CLEAN, configText, networkOf, problemsOf } from "../fixtures.ts";

const signedSize = async (node) => Buffer.from((await signEnr(node)).slice(4), "base64url").length;
const withNote = (length, row = {}) => [{ enrFields: { note: "x".repeat(length) }, ...row }];

test("the counted size is that of the signed record", async () => {
  const [node] = networkOf([{}]).nodes;
  const port = fc.oneof(fc.nat(300), fc.nat(65_535));
  const value = fc.oneof(
    fc.string({ unit: "grapheme", maxLength: 4 }).filter((text) => !text.startsWith("0x")),
    fc.uint8Array({ maxLength: 60, size: "max" }).map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`),
    fc.oneof(fc.bigInt(0n, 300n), fc.bigInt(0n, 2n ** 65n)).map(String),
  );
  const fields = fc.record(
    { ip: fc.ipV4(), ip6: fc.constant("::1"), quic: port, tcp: port, udp: port, seq: fc.maxSafeNat() },
    { requiredKeys: [] },
  );
  const extras = fc.dictionary(fc.constantFrom("a", "id", "eth2", "clé"), value, { maxKeys: 1 });
  await fc.assert(
    fc.asyncProperty(fields, extras, async (enrFields, custom) => {
      expect(recordSize({ enrFields, custom })).toBe(
        await signedSize({ ...node, enrFields: { ...enrFields, custom } }),
      );
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a record of 300 bytes is accepted, and one of 301 refused", async () => {
  expect(await signedSize(networkOf(withNote(157)).nodes[0])).toBe(300);
  expect(problemsOf(configText(withNote(158)))[0].message).toContain("record of 301 bytes, and the limit is 300");
});

test("the refusal is at the row's line, once for all its clones", () => {
  const text = CLEAN.replace("quic: 9002", `quic: 9002\n      note: ${"x".repeat(200)}`);
  expect(problemsOf(text, { subnets: 2 })).toMatchObject([{ line: 18, path: "validators[1].enrFields" }]);
});

test("a row that gets no signed record may have any fields", () => {
  expect(networkOf([...withNote(200, { count: 0 }), ...withNote(200, { enr: "enr:own" })]).nodes).toHaveLength(2);
});
