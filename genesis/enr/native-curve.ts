// Before its first signature, a JavaScript curve library builds a table that costs more than signing a large network.
// OpenSSL needs none. The results are the same, so if a library stops asking, it is only slower.
import { createHmac } from "node:crypto";
import { getV4Crypto, setV4Crypto } from "@chainsafe/enr";
import { hashes, Point } from "@noble/secp256k1";
import { p2pPublicKey } from "./p2p-identity.ts";

/** Both libraries are put back afterwards, since a program that imports spin-node may use them too. */
export function withNativeCurve<T>(secret: Uint8Array, work: () => T): T {
  const [v4, { multiply }, { hmacSha256 }] = [getV4Crypto(), Point.prototype, hashes];
  const publicKey = p2pPublicKey(secret);
  // A record does not hold its node id, and finding it costs a square root on the curve.
  setV4Crypto({ ...v4, publicKey: () => publicKey, nodeId: () => "" });
  hashes.hmacSha256 = (key, message) => new Uint8Array(createHmac("sha256", key).update(message).digest());
  Point.prototype.multiply = function (scalar, safe) {
    return this === Point.BASE ? timesBase(scalar) : multiply.call(this, scalar, safe);
  };
  try {
    return work();
  } finally {
    setV4Crypto(v4);
    hashes.hmacSha256 = hmacSha256;
    Point.prototype.multiply = multiply;
  }
}

function timesBase(scalar: bigint): Point {
  const point = p2pPublicKey(Buffer.from(scalar.toString(16).padStart(64, "0"), "hex"), "uncompressed");
  const coordinate = (at: number): bigint => BigInt(`0x${point.toString("hex", at, at + 32)}`);
  return Point.fromAffine({ x: coordinate(1), y: coordinate(33) });
}
