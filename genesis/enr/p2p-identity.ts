import { createECDH } from "node:crypto";

const curve = createECDH("secp256k1");

export function p2pPublicKey(secret: Uint8Array, form: "compressed" | "uncompressed" = "compressed"): Buffer {
  curve.setPrivateKey(secret);
  return curve.getPublicKey(null, form);
}

/** One spelling for each IPv6 address: lower case, hex groups only, and `::` for two or more of them. */
export function canonicalIp6(address: string): string {
  return new URL(`http://[${address}]`).hostname.slice(1, -1);
}
