import { createHash } from "node:crypto";
import { getV4Crypto } from "@chainsafe/enr";
import { hashes, Point, sign, signAsync, utils } from "@noble/secp256k1";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withNativeCurve } from "../../../genesis/enr/native-curve.ts";

const secrets = fc.uint8Array({ minLength: 32, maxLength: 32 }).filter((bytes) => utils.isValidSecretKey(bytes));

test("a signature equals the one that the library makes alone", async () => {
  const agrees = async (secret, text) => {
    const digest = createHash("sha256").update(text).digest();
    const native = withNativeCurve(secret, () => sign(digest, secret, { prehash: false }));
    expect(native).toEqual(await signAsync(digest, secret, { prehash: false }));
  };
  await fc.assert(fc.asyncProperty(secrets, fc.string(), agrees), { seed: 1, numRuns: 200 });
});

test("the libraries are as they were afterwards, also after a failure", () => {
  const parts = () => [getV4Crypto(), Point.prototype.multiply, hashes.hmacSha256];
  const before = parts();
  const fail = () => {
    throw new Error("refused");
  };
  expect(() => withNativeCurve(Buffer.alloc(32, 1), fail)).toThrow("refused");
  expect(parts()).toEqual(before);
});
