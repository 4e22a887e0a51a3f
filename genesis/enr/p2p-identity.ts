import { createECDH } from "node:crypto";

const curve = createECDH("secp256k1");

export function p2pPublicKey(secret: Uint8Array): Buffer {
  curve.setPrivateKey(secret);
  return curve.getPublicKey(null, "compressed");
}
