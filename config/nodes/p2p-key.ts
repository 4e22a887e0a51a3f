import { createHash, randomBytes } from "node:crypto";

const SECP256K1_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

export function isOnCurve(hex: string): boolean {
  const scalar = BigInt(`0x${hex}`);
  return scalar > 0n && scalar < SECP256K1_ORDER;
}

function keyFrom(seed: string | Uint8Array): string {
  const key = createHash("sha256").update(seed).digest("hex");
  return isOnCurve(key) ? key : keyFrom(key);
}

export function randomP2pKey(): string {
  return keyFrom(randomBytes(32));
}

/** The same on every run, and as secret as the original. Changing this would change the p2p keys of every existing --subnets genesis. */
export function cloneP2pKey(original: string, subnet: number): string {
  return keyFrom(`spin-node clone ${original} ${subnet}`);
}
